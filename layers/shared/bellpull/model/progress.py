"""A broadcast, and how far it has come.

Members are spread evenly over slots of hex digits. A chunk is the members whose slots share a
prefix, so it covers a known share of all slots, and a broadcast has reached everyone when the
shares of its finished chunks add up to the whole.
"""

from typing import Literal, NamedTuple

from bellpull.model.times import DAY

DIGITS = "0123456789abcdef"
# Longer than a job can wait in its queue and then in the failure queue, 14 days each.
LIFETIME = 30 * DAY

_DEEPEST = 12

Status = Literal["queued", "sending", "done", "failed"]
Obstacle = Literal["ses_daily_quota", "ses_sending_rate"]


def share(prefix: str) -> int:
    """Tell how much of all slots a prefix covers."""
    return int(len(DIGITS) ** (_DEEPEST - len(prefix)))


class Announcement(NamedTuple):
    """What an admin asked to have sent."""

    id: str
    org_id: str
    sent_by: str
    title: str
    body: str
    action_url: str
    send_email: bool
    created_at: int
    gave_up: bool = False
    waiting_for: Obstacle | None = None
    """Why SES last turned a mail down, until it takes one."""
    held_until: int | None = None
    """No mail is offered to SES before this."""


class Tally(NamedTuple):
    """Counts of work that is finished."""

    covered: int = 0
    delivered: int = 0
    mails_queued: int = 0
    emailed: int = 0
    email_skipped: int = 0
    email_refused: int = 0


def status(announcement: Announcement, tally: Tally) -> Status:
    """Sum up. A broadcast that had failed is done once its failed jobs are replayed."""
    settled = tally.emailed + tally.email_skipped + tally.email_refused
    if tally.covered == share("") and settled >= tally.mails_queued:
        return "done"
    if announcement.gave_up:
        return "failed"
    return "sending" if any(tally) else "queued"
