"""Who is sending each mail of a broadcast, whether it was sent, and how fast mail is going out."""

from bellpull.model.delivery.records import DatedStatus, DeliveryStatus
from bellpull.model.errors import Unavailable
from bellpull.model.sends.lifecycle import Send
from bellpull.model.sends.progress import Tally
from bellpull.model.times import MINUTE, SECOND
from bellpull.table import calls, keys, leases, sends
from bellpull.table.leases import Lease

_COUNTED = {
    "sent": Tally(emailed=1),
    "skipped": Tally(email_skipped=1),
    "failed": Tally(email_refused=1),
}


def lease(send: Send, slot: str, now: int) -> Lease | None:
    """Take the sole right to send one mail. Give None if it is settled, or raise `Unavailable`."""
    try:
        return leases.take(keys.email(send.id, slot), now=now, ttl=sends.ttl(send))
    except leases.Taken as taken:
        if "settled" in taken.item:
            return None
        raise Unavailable("Another worker is sending this mail.") from None


def settle(send: Send, slot: str, status: DeliveryStatus, now: int) -> None:
    """Record and count what became of a mail, once."""
    settled = calls.put(
        keys.email(send.id, slot),
        {"settled": True, "decided_at": now, "ttl": sends.ttl(send)} | status._asdict(),
        only_if="attribute_not_exists(settled)",
    )
    calls.transact(settled, sends.add_to_tally(send, slot, _COUNTED[status.outcome]))


def read_status(send_id: str, slot: str) -> DatedStatus | None:
    """Tell what became of a mail and when, if that is on record."""
    item = calls.get(keys.email(send_id, slot)) or {}
    if "outcome" not in item:
        return None
    return DeliveryStatus(item["outcome"], item.get("reason")), item["decided_at"]


def count_towards_rate(now: int, *, per_second: int) -> bool:
    """Count one mail in the present second, unless it is full."""
    return calls.try_write(
        calls.update(
            keys.email_rate(now // SECOND),
            "SET #ttl = :until ADD sent :one",
            only_if="attribute_not_exists(sent) OR sent < :most",
            until=calls.ttl(now + MINUTE),
            one=1,
            most=per_second,
        )
    )
