"""Whether and when a notification goes out by mail or web push.

A dispatch is written with its notification, waits in a lane, and is judged when its time comes. The
time follows from the preferences as they then are, so a change of them needs no rewriting.
"""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from bellpull.model import ids
from bellpull.model.content import contents
from bellpull.model.delivery import schedules
from bellpull.model.delivery.records import Channel, Delivery, DeliveryQueue, DeliveryStatus, Reason
from bellpull.model.inbox.state import IN_FLIGHT, Entry, Folder, Head, KeyMatch, Preferences
from bellpull.model.times import DAY

# Longer than a job can wait in its queue and then in the failure queue, 14 days each.
KEPT_AT_LEAST = 30 * DAY


class Wait(NamedTuple):
    """When a dispatch is due, and what it waits for until then."""

    until: int
    reason: Literal["delay", "digest", "quiet_hours"]


def for_arrival(
    head: Head,
    entry: Entry,
    channels: tuple[Channel, ...],
    *,
    critical: bool,
    index_name: str | None,
) -> tuple[Delivery, ...]:
    """Make a new entry's dispatches. With no mail asked for and no device, there are none."""
    delivery_queues = [
        DeliveryQueue.of(it, critical) for it in channels if it == "email" or head.devices
    ]
    if not delivery_queues:
        return ()
    keep_until = max(entry.expires_at, head.clock + KEPT_AT_LEAST)
    status = DeliveryStatus()
    if head.is_read(entry):
        muted = not critical and _is_muted(head.preferences, contents.read(entry.content))
        status = DeliveryStatus.skipped("muted" if muted else "already_read")
    held = not critical and after_quiet_hours(head.preferences, head.clock) > head.clock
    return tuple(
        Delivery(
            entry.id,
            queue,
            keep_until,
            index_name,
            held,
            status,
            is_pending=status == DeliveryStatus(),
        )
        for queue in delivery_queues
    )


def after_quiet_hours(preferences: Preferences, instant: int) -> int:
    """Give the first instant, from this one on, at which the user may be disturbed."""
    return schedules.end_of_hours(instant, preferences.quiet_hours, preferences.zone)


def wait(head: Head, queue: DeliveryQueue, entry_id: str, delay: int) -> Wait:
    """Tell when something in a lane is due. It is due now unless that is after the head's clock."""
    preferences, arrived = head.preferences, ids.instant_of(entry_id)
    if queue.is_critical:
        return Wait(arrived, "delay")
    own = Wait(arrived + (delay if queue.channel == "email" else 0), "delay")
    if queue.channel == "email" and preferences.email_frequency in ("daily", "weekly"):
        at = schedules.next_time(
            max(arrived, head.rescheduled_at),
            preferences.digest_time,
            preferences.zone,
            weekly=preferences.email_frequency == "weekly",
        )
        own = Wait(at, "digest")
    earliest = max(own.until, head.clock)
    allowed = after_quiet_hours(preferences, earliest)
    return Wait(allowed, "quiet_hours") if allowed > earliest else own


def successor(delivery: Delivery, match: KeyMatch) -> Entry | None:
    """Give the row that has taken an entry's place, by waking or by key, with no read between."""
    index_item, entry = match
    return entry if index_item and "" < index_item.unread_since <= delivery.id else None


def skip_reason(head: Head, delivery: Delivery, entry: Entry | None) -> Reason | None:
    """Tell why a dispatch's row is not to go out as things stand, if it is not."""
    if entry is None or entry.folder is Folder.TRASH:
        return "gone"
    if head.is_read(entry):
        return "already_read"
    if entry.folder is Folder.SNOOZED:
        return "snoozed"
    preferences, said = head.preferences, contents.read(entry.content)
    if not delivery.queue.is_critical and _is_muted(preferences, said):
        return "muted"
    if delivery.queue.channel == "push":
        return "opted_out" if said.get("category") in preferences.no_push_categories else None
    unwanted = said.get("category") in preferences.no_email_categories
    return "opted_out" if unwanted or preferences.email_frequency == "never" else None


def unpushed(said: Mapping[str, Any] | None) -> DeliveryStatus:
    """Tell why a notification has no dispatch for web push. `said` is None if it is gone."""
    if said is None:
        return DeliveryStatus.skipped("gone")
    return DeliveryStatus.skipped("no_device" if "push" in contents.channels(said) else "not_asked")


def is_new(head: Head, entry_id: str) -> bool:
    """Tell whether something arrived so lately that not all of its commit may be readable."""
    return head.clock - ids.instant_of(entry_id) < IN_FLIGHT


def _is_muted(preferences: Preferences, said: Mapping[str, Any]) -> bool:
    return preferences.mutes(said.get("type", contents.DEFAULTS["type"]), said.get("category"))
