"""How far a send has come.

Recipients are spread evenly over slots of hex digits. A chunk is those whose slots share a prefix,
so it covers a known share of all slots, and a send has reached everyone when the shares of its
finished chunks add up to the whole.
"""

from typing import Literal, NamedTuple

from bellpull.model.ids import DIGITS
from bellpull.model.sends.lifecycle import Phase, Send

_DEEPEST = 12

Status = Literal["scheduled", "queued", "sending", "done", "failed", "cancelled", "withdrawn"]


def share(prefix: str) -> int:
    """Tell how much of all slots a prefix covers."""
    return int(len(DIGITS) ** (_DEEPEST - len(prefix)))


class NotificationRef(NamedTuple):
    """Where a send's notification went. It names nobody."""

    partition: str
    id: str


class Chunk(NamedTuple):
    """What has been settled about one chunk."""

    state: Literal["split", "planned", "done"]
    users: tuple[str, ...] = ()
    """While it is planned: all whom any worker may deliver it to."""
    rows: tuple[NotificationRef, ...] | None = None
    """Once it is done, unless the first release did it."""


class Tally(NamedTuple):
    """Counts of work that is finished."""

    covered: int = 0
    delivered: int = 0
    mails_queued: int = 0
    emailed: int = 0
    email_skipped: int = 0
    email_refused: int = 0


def status(send: Send, tally: Tally, now: int) -> Status:
    """Sum up. A send that had failed is done once its failed jobs are replayed."""
    if send.is_retracted:
        return "cancelled" if send.phase is Phase.CANCELLED else "withdrawn"
    if send.phase is Phase.WAITING and send.starts_at > max(now, send.created_at):
        return "scheduled"
    settled = tally.emailed + tally.email_skipped + tally.email_refused
    if tally.covered == share("") and settled >= tally.mails_queued:
        return "done"
    if send.gave_up:
        return "failed"
    return "sending" if any(tally) else "queued"
