"""Whether and when a notification goes out on a channel: the rules that all channels share.

A delivery is written with its notification and waits in a queue. Its time is not stored but follows
from the current preferences, so a change of preferences rewrites no delivery.
"""

from collections.abc import Mapping
from typing import Any

from bellpull.model import ids
from bellpull.model.content import contents
from bellpull.model.delivery import schedules
from bellpull.model.delivery.policies import POLICIES, Settings, Wait
from bellpull.model.delivery.preferences import Preferences
from bellpull.model.delivery.records import Delivery, DeliveryQueue, DeliveryStatus, Reason
from bellpull.model.inbox.commits import Commit
from bellpull.model.inbox.state import IN_FLIGHT, Entry, Folder, Head, KeyIndexItem, KeyMatch
from bellpull.model.times import DAY

# Longer than a job can wait in its queue and then in the dead-letter queue, 14 days each.
KEPT_AT_LEAST = 30 * DAY


def with_deliveries(commit: Commit, *, critical: bool = False, waking: bool = False) -> Commit:
    """Add to the commit of one new entry a delivery for each channel that it is to go out on."""
    head, [entry] = commit.head, commit.arrivals
    fields = contents.read(entry.content)
    queues = tuple(
        DeliveryQueue.of(channel, critical)
        for channel, policy in POLICIES.items()
        if policy.is_requested(fields)
        and (head.devices or not policy.needs_device)
        and (policy.repeats_on_waking or not waking)
    )
    if not queues:
        return commit
    status, is_pending = DeliveryStatus(), not head.is_read(entry)
    if is_pending:
        head = head._replace(delivery_queues=queues)
    else:
        muted = not critical and _is_muted(head.preferences, fields)
        status = DeliveryStatus.skipped("muted" if muted else "already_read")
    keep_until = max(entry.expires_at, head.clock + KEPT_AT_LEAST)
    index_name = KeyIndexItem.for_key(fields["key"]) if "key" in fields else None
    held = not critical and after_quiet_hours(head.preferences, head.clock) > head.clock
    deliveries = tuple(
        Delivery(entry.id, queue, keep_until, index_name, held, status, is_pending=is_pending)
        for queue in queues
    )
    return commit._replace(head=head, deliveries=deliveries)


def after_quiet_hours(preferences: Preferences, instant: int) -> int:
    """Return the first instant, from this one on, that is outside the user's quiet hours."""
    return schedules.end_of_hours(instant, preferences.quiet_hours, preferences.zone)


def wait(head: Head, queue: DeliveryQueue, entry_id: str, settings: Settings) -> Wait:
    """Return when a pending delivery is due. It is due now unless that is after `head.clock`."""
    arrived = ids.instant_of(entry_id)
    if queue.is_critical:
        return Wait(arrived, "delay")
    own = POLICIES[queue.channel].wait(arrived, head.rescheduled_at, head.preferences, settings)
    earliest = max(own.until, head.clock)
    allowed = after_quiet_hours(head.preferences, earliest)
    return Wait(allowed, "quiet_hours") if allowed > earliest else own


def successor(delivery: Delivery, match: KeyMatch) -> Entry | None:
    """Return the entry that has replaced a delivery's own, if none in between was read."""
    index_item, entry = match
    return entry if index_item and "" < index_item.unread_since <= delivery.id else None


def skip_reason(head: Head, delivery: Delivery, entry: Entry | None) -> Reason | None:
    """Return why a delivery of this entry is not to be sent now, or None if it is."""
    if entry is None or entry.folder is Folder.TRASH:
        return "gone"
    if head.is_read(entry):
        return "already_read"
    if entry.folder is Folder.SNOOZED:
        return "snoozed"
    preferences, fields = head.preferences, contents.read(entry.content)
    if not delivery.queue.is_critical and _is_muted(preferences, fields):
        return "muted"
    channel = delivery.queue.channel
    unwanted = fields.get("category") in preferences.opted_out(channel)
    return "opted_out" if unwanted or POLICIES[channel].is_switched_off(preferences) else None


def is_new(head: Head, entry_id: str) -> bool:
    """Return whether an entry is so recent that part of its commit may not be readable yet."""
    return head.clock - ids.instant_of(entry_id) < IN_FLIGHT


def _is_muted(preferences: Preferences, fields: Mapping[str, Any]) -> bool:
    return preferences.mutes(fields.get("type", contents.DEFAULTS["type"]), fields.get("category"))
