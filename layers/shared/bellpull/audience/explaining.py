"""Why a user did or did not get a mail or a push for a notification."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from typing_extensions import TypedDict

from bellpull.audience import sending
from bellpull.channels.email import ses
from bellpull.inbox import eligibility, follow_up
from bellpull.inbox.changing import Inbox
from bellpull.model import ids
from bellpull.model.content import contents
from bellpull.model.delivery.records import Channel, Delivery, DeliveryStatus, Outcome, Reason
from bellpull.model.errors import NotFound
from bellpull.model.inbox.delivery_rules import unpushed
from bellpull.model.inbox.state import Entry, Head, KeyIndexItem, Owner
from bellpull.model.times import to_text
from bellpull.table import deliveries, emails, inboxes, keys, members


class ChannelStatus(TypedDict):
    """One channel. `at` is when it was decided or, while it waits, when it is due."""

    outcome: Outcome
    reason: Reason | None
    at: str | None


def explain(owner: Owner, entry_id: str) -> dict[str, ChannelStatus]:
    """Tell it for each channel. The records outlive a notification that is deleted by itself."""
    head = Inbox(owner).head()
    if not ids.is_notification_id(entry_id) or entry_id <= head.watermark:
        raise NotFound("There is no such notification.")
    entries = inboxes.read_entries(owner, head, [entry_id])
    entries = entries or _woken(owner, head, entry_id)
    said = contents.read(entries[0].content) if entries else {}
    own = [entry_id, *(id_ for it in entries for id_ in (it.id, it.first_id))]
    mail = _dispatch(owner, head, "email", own, key=said.get("key"))
    push = _dispatch(owner, head, "push", own)
    if not (entries or mail or push):
        raise NotFound("There is no such notification.")
    return {
        "email": _standing(owner, head, mail) if mail else _of_broadcast(owner, said),
        "push": _standing(owner, head, push)
        if push
        else shown(unpushed(said if entries else None)),
    }


def _woken(owner: Owner, head: Head, first_id: str) -> list[Entry]:
    """Find a row that has woken by the id that its sender knows."""
    index_items = _pointers(owner, head, [KeyIndexItem.for_woken(first_id)])
    return inboxes.read_entries(owner, head, (it.id for it in index_items))


def _pointers(owner: Owner, head: Head, names: list[str]) -> Iterable[KeyIndexItem]:
    """Read them as they are: an explanation need not wait for the latest commit."""
    return inboxes.read_index_items(owner, head._replace(changes=()), names).values()


def _dispatch(
    owner: Owner, head: Head, channel: Channel, wanted: list[str], *, key: str | None = None
) -> Delivery | None:
    """Find that of one of a row's ids, or else that of a row with its key which it replaced."""
    partition, entry_id = keys.inbox(owner), wanted[0]
    found = deliveries.read(partition, channel, wanted)
    if own := next((found[it] for it in wanted if it in found), None):
        lead = own.status.via
        return deliveries.read(partition, channel, [lead]).get(lead) if lead else own
    names = [KeyIndexItem.for_key(key)] if key else []
    for index_item in _pointers(owner, head, names):
        earlier = deliveries.walk_back(
            partition, channel, index_item.unread_since or entry_id, entry_id
        )
        for it in (it for it in earlier if it.index_name == index_item.name):
            stood_for_it = it.is_pending or (it.decided_at or 0) >= ids.instant_of(entry_id)
            return _dispatch(owner, head, channel, [it.id]) if stood_for_it else None
    return None


def _standing(owner: Owner, head: Head, delivery: Delivery) -> ChannelStatus:
    if delivery.status != DeliveryStatus():
        return shown(delivery.status, delivery.decided_at or ids.instant_of(delivery.id))
    reason = next((it.reason for it in eligibility.decide(owner, [delivery])), None)
    if delivery.queue.channel == "email":
        reason = reason or ses.skip_reason(members.read_user(owner.org_id, _slot(owner)))
    if reason:
        return shown(DeliveryStatus.skipped(reason))
    until, waits_for = follow_up.wait_of(head, delivery.queue, delivery.id)
    return shown(DeliveryStatus("waiting", waits_for if until > head.clock else "queued"), until)


def _of_broadcast(owner: Owner, said: dict[str, Any]) -> ChannelStatus:
    """A broadcast's mail does not wait to see whether it is read, and has a record of its own."""
    with suppress(NotFound):
        standing = sending.progress_of(owner.org_id, said["send_id"]) if "send_id" in said else None
        if standing and standing.send.send_email:
            if recorded := emails.read_status(standing.send.id, _slot(owner)):
                return shown(*recorded)
            bar = ses.skip_reason(members.read_user(owner.org_id, _slot(owner)))
            if bar or standing.status == "done":
                return shown(DeliveryStatus.skipped(bar or "no_address"))
            failed = standing.status == "failed"
            return shown(
                DeliveryStatus("failed", "gave_up")
                if failed
                else DeliveryStatus("waiting", "queued")
            )
    return shown(DeliveryStatus.skipped("not_asked"))


def _slot(owner: Owner) -> str:
    return keys.slot("user", owner.user_id)


def shown(status: DeliveryStatus, at: int | None = None) -> ChannelStatus:
    """Put a fate as a service is told it."""
    return {"outcome": status.outcome, "reason": status.reason, "at": to_text(at) if at else None}
