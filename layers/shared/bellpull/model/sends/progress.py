"""The progress of a send.

Recipients are spread evenly over slots, which are strings of hex digits. A chunk is the recipients
whose slots share a prefix, so it covers a known share of all slots. A send has reached everyone
when the shares of its finished chunks add up to the whole.
"""

from typing import Literal, NamedTuple

from bellpull.model.ids import DIGITS
from bellpull.model.sends.lifecycle import Phase, Send

_MAX_PREFIX_LENGTH = 12

Status = Literal["scheduled", "queued", "sending", "done", "failed", "cancelled", "withdrawn"]


def share(prefix: str) -> int:
    """Return a prefix's share of all slots, as an integer. The whole is `share("")`."""
    return int(len(DIGITS) ** (_MAX_PREFIX_LENGTH - len(prefix)))


class NotificationRef(NamedTuple):
    """The location of a send's notification in one inbox. It contains no user id."""

    partition: str
    id: str


class Chunk(NamedTuple):
    """The stored state of one chunk."""

    state: Literal["split", "planned", "done"]
    users: tuple[str, ...] = ()
    """While the chunk is planned: the only users to whom any worker may deliver it."""
    refs: tuple[NotificationRef, ...] | None = None
    """Once the chunk is done: its notifications. None if 0.1.0 processed the chunk."""


class Tally(NamedTuple):
    """Counts of a send's finished work."""

    covered: int = 0
    delivered: int = 0
    mails_queued: int = 0
    emailed: int = 0
    email_skipped: int = 0
    email_refused: int = 0


def status(send: Send, tally: Tally, now: int) -> Status:
    """Return a send's status. A failed send becomes done once its failed jobs are replayed."""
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
