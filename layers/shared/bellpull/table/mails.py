"""Who is sending each mail of a broadcast, whether it was sent, and how fast mail is going out."""

from typing import Literal

from bellpull.model.progress import Tally
from bellpull.model.sends import Send
from bellpull.model.state import Fate
from bellpull.model.times import MINUTE, SECOND
from bellpull.table import calls, keys, sends

_COUNTED = {
    "sent": Tally(emailed=1),
    "skipped": Tally(email_skipped=1),
    "failed": Tally(email_refused=1),
}


def lease(
    send: Send, slot: str, holder: str, *, now: int, until: int
) -> Literal["yours", "busy", "settled"]:
    """Take the sole right to send one mail for a while."""
    try:
        calls.write(
            calls.put(
                keys.mail(send.id, slot),
                {"holder": holder, "held_until": until, "ttl": sends.ttl(send)},
                only_if="attribute_not_exists(pk) OR holder = :holder OR held_until <= :now",
                holder=holder,
                now=now,
            )
        )
    except calls.Cancelled as cancelled:
        return "settled" if "settled" in (cancelled.failed[0] or {}) else "busy"
    return "yours"


def release(send: Send, slot: str, holder: str) -> None:
    """Give a lease up early, so that the next attempt need not wait for it to end."""
    calls.try_write(
        calls.update(
            keys.mail(send.id, slot),
            "SET held_until = :past",
            only_if="holder = :holder",
            past=0,
            holder=holder,
        )
    )


def settle(send: Send, slot: str, fate: Fate, now: int) -> None:
    """Record and count what became of a mail, once."""
    settled = calls.put(
        keys.mail(send.id, slot),
        {"settled": True, "decided_at": now, "ttl": sends.ttl(send)} | fate._asdict(),
        only_if="attribute_not_exists(settled)",
    )
    calls.transact(settled, sends.add_to_tally(send, slot, _COUNTED[fate.outcome]))


def read_fate(send_id: str, slot: str) -> tuple[Fate, int] | None:
    """Tell what became of a mail and when, if that is on record."""
    item = calls.get(keys.mail(send_id, slot)) or {}
    if "outcome" not in item:
        return None
    return Fate(item["outcome"], item.get("reason")), item["decided_at"]


def take_turn(now: int, *, per_second: int) -> bool:
    """Count one mail in the present second, unless it is full."""
    return calls.try_write(
        calls.update(
            keys.mail_second(now // SECOND),
            "SET #ttl = :until ADD sent :one",
            only_if="attribute_not_exists(sent) OR sent < :most",
            until=calls.ttl(now + MINUTE),
            one=1,
            most=per_second,
        )
    )
