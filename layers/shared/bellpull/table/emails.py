"""The lease and status of each broadcast email, and the counter that limits the sending rate."""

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
    """Take the lease on one email, or return None if the email is settled already.

    If another worker holds the lease, raise `Unavailable`.
    """
    try:
        return leases.take(keys.email(send.id, slot), now=now, ttl=sends.ttl(send))
    except leases.Taken as taken:
        if "settled" in taken.item:
            return None
        raise Unavailable("Another worker is sending this email.") from None


def settle(send: Send, slot: str, status: DeliveryStatus, now: int) -> None:
    """Record an email's status and add it to the send's tally, at most once."""
    settled = calls.put(
        keys.email(send.id, slot),
        {"settled": True, "decided_at": now, "ttl": sends.ttl(send)} | status._asdict(),
        only_if="attribute_not_exists(settled)",
    )
    calls.transact(settled, sends.add_to_tally(send, slot, _COUNTED[status.outcome]))


def read_status(send_id: str, slot: str) -> DatedStatus | None:
    """Return an email's status and when it was decided, or None if none is recorded."""
    item = calls.get(keys.email(send_id, slot)) or {}
    if "outcome" not in item:
        return None
    return DeliveryStatus(item["outcome"], item.get("reason")), item["decided_at"]


def count_towards_rate(now: int, *, per_second: int) -> bool:
    """Count one email in the current second. Return False if the limit is already reached."""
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
