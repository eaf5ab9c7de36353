"""Why a notification did or did not reach its user on each channel."""

from collections.abc import Iterable, Mapping
from typing import Any

from typing_extensions import TypedDict

from bellpull.channels.senders import sender_for
from bellpull.inbox import eligibility, follow_up
from bellpull.inbox.changing import Inbox
from bellpull.model import ids
from bellpull.model.content import contents
from bellpull.model.delivery.policies import POLICIES
from bellpull.model.delivery.records import Delivery, DeliveryStatus, Outcome, Reason
from bellpull.model.errors import NotFound
from bellpull.model.inbox.state import Entry, Head, KeyIndexItem, Owner
from bellpull.model.times import to_text
from bellpull.table import deliveries, inboxes, keys


class ChannelStatus(TypedDict):
    """The status on one channel. `at` is when it was decided or, while it waits, when it is due."""

    outcome: Outcome
    reason: Reason | None
    at: str | None


def explain(owner: Owner, entry_id: str) -> dict[str, ChannelStatus]:
    """Return the status on each channel. Delivery records outlive a deleted notification."""
    head = Inbox(owner).head()
    if not ids.is_notification_id(entry_id) or entry_id <= head.watermark:
        raise NotFound("There is no such notification.")
    entries = inboxes.read_entries(owner, head, [entry_id]) or _woken(owner, head, entry_id)
    fields = contents.read(entries[0].content) if entries else None
    own = [entry_id, *(id_ for it in entries for id_ in (it.id, it.first_id))]
    key = fields.get("key") if fields else None
    found = {
        channel: _delivery(owner, head, channel, own, key if policy.survives_replacement else None)
        for channel, policy in POLICIES.items()
    }
    if not (entries or any(found.values())):
        raise NotFound("There is no such notification.")
    return {
        channel: _of_delivery(owner, head, it) if it else _without_delivery(owner, channel, fields)
        for channel, it in found.items()
    }


def describe(status: DeliveryStatus, at: int | None = None) -> ChannelStatus:
    """Return a status in the form that a service receives."""
    return {"outcome": status.outcome, "reason": status.reason, "at": to_text(at) if at else None}


def _woken(owner: Owner, head: Head, first_id: str) -> list[Entry]:
    """Find a notification that has woken from a snooze, by the id that its sender knows."""
    items = _index_items(owner, head, [KeyIndexItem.for_woken(first_id)])
    return inboxes.read_entries(owner, head, (it.id for it in items))


def _index_items(owner: Owner, head: Head, names: list[str]) -> Iterable[KeyIndexItem]:
    """Read them as they are: an explanation need not wait for the latest commit."""
    return inboxes.read_index_items(owner, head._replace(changes=()), names).values()


def _delivery(
    owner: Owner, head: Head, channel: str, wanted: list[str], key: str | None = None
) -> Delivery | None:
    """Find the delivery for one of a notification's ids, or for one that it replaced by key."""
    partition, entry_id = keys.inbox(owner), wanted[0]
    found = deliveries.read(partition, channel, wanted)
    if own := next((found[it] for it in wanted if it in found), None):
        lead = own.status.via
        return deliveries.read(partition, channel, [lead]).get(lead) if lead else own
    for item in _index_items(owner, head, [KeyIndexItem.for_key(key)] if key else []):
        earlier = deliveries.walk_back(partition, channel, item.unread_since or entry_id, entry_id)
        for it in (it for it in earlier if it.index_name == item.name):
            covers_it = it.is_pending or (it.decided_at or 0) >= ids.instant_of(entry_id)
            return _delivery(owner, head, channel, [it.id]) if covers_it else None
    return None


def _of_delivery(owner: Owner, head: Head, delivery: Delivery) -> ChannelStatus:
    if delivery.status != DeliveryStatus():
        return describe(delivery.status, delivery.decided_at or ids.instant_of(delivery.id))
    reason = next((it.reason for it in eligibility.decide(owner, [delivery])), None)
    if reason := reason or sender_for(delivery.queue.channel).skip_reason(owner):
        return describe(DeliveryStatus.skipped(reason))
    until, waits_for = follow_up.wait_of(head, delivery.queue, delivery.id)
    return describe(DeliveryStatus("waiting", waits_for if until > head.clock else "queued"), until)


def _without_delivery(
    owner: Owner, channel: str, fields: Mapping[str, Any] | None
) -> ChannelStatus:
    if fields and (found := sender_for(channel).status_without_delivery(owner, fields)):
        return describe(*found)
    return describe(DeliveryStatus.skipped(POLICIES[channel].why_no_delivery(fields)))
