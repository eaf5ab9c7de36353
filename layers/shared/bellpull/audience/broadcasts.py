"""Starting a broadcast, and telling how far it has come."""

import re
import secrets
from typing import Annotated, ClassVar

from pydantic import AfterValidator, Field
from typing_extensions import TypedDict

from bellpull.model import ids, links, progress
from bellpull.model.drafts import Link, Wording, not_blank
from bellpull.model.errors import Conflict, NotFound, Problem, ValidationFailed
from bellpull.model.inputs import Flag
from bellpull.model.progress import Announcement, Tally
from bellpull.model.state import Owner
from bellpull.model.times import DAY, to_text
from bellpull.runtime import clock, queues, settings
from bellpull.runtime.queues import FanOutJob
from bellpull.table import broadcasts

_ID = re.compile(r"brd_[0-9a-f]{24}")


class BroadcastDraft(Wording):
    """An announcement for every active user of the caller's organisation."""

    aliases: ClassVar[dict[str, str]] = {"message": "body", "link": "action_url"}
    limits: ClassVar[dict[str, int]] = {"title": 200, "body": 1000}

    title: Annotated[str, Field(max_length=limits["title"]), AfterValidator(not_blank)]
    body: Annotated[str, Field(max_length=limits["body"]), AfterValidator(not_blank)]
    action_url: Link = "/dashboard/notifications"
    send_email: Flag = False


class Broadcast(TypedDict):
    """A broadcast and its progress. The counts are exact once it is done."""

    id: str
    status: progress.Status
    title: str
    body: str
    action_url: str
    send_email: bool
    sent_by: str
    created_at: str
    delivered: int
    emailed: int
    email_skipped: int
    email_refused: int
    waiting_for: progress.Obstacle | None


class Report(TypedDict):
    """The answer about a broadcast."""

    broadcast: Broadcast


def start(admin: Owner, draft: BroadcastDraft, key: str | None) -> Report:
    """Store a broadcast and queue its first job, whatever the organisation's size."""
    if draft.send_email and not settings.text("EMAIL_SENDER"):
        problem = "needs a sender address, and the stack's EmailSender parameter is empty"
        raise ValidationFailed(Problem("send_email", problem))
    links.require_scheme(draft.action_url, settings.listed("LINK_SCHEMES"), field="action_url")
    now, content = clock.now(), draft.model_dump(exclude={"shorten"})
    new = Announcement(f"brd_{secrets.token_hex(12)}", *admin, created_at=now, **content)
    fingerprint = ids.digest(content)
    first_id, first_fingerprint = broadcasts.save(new, key, fingerprint, key_until=now + DAY)
    if first_fingerprint != fingerprint:
        raise Conflict("Idempotency-Key: was already used for a broadcast with other content")
    answer = _report(new, Tally()) if first_id == new.id else _report_of_first(first_id)
    # A repeated request queues it too, since the first may have died before doing so.
    if answer["broadcast"]["status"] == "queued":
        queues.send([FanOutJob(kind="fan_out", broadcast_id=first_id, prefix="")])
    return answer


def report(org_id: str, broadcast_id: str) -> Report:
    """Tell an organisation of one of its broadcasts."""
    found = (
        broadcasts.read_progress(broadcast_id, clock.now()) if _ID.fullmatch(broadcast_id) else None
    )
    if found is None or found[0].org_id != org_id:
        raise NotFound("There is no such broadcast.")
    return _report(*found)


def _report_of_first(broadcast_id: str) -> Report:
    """Wait for a broadcast whose receipt was found: the two need not be readable at once."""
    attempts = clock.attempts()
    while True:
        next(attempts)
        if found := broadcasts.read_progress(broadcast_id, clock.now()):
            return _report(*found)


def _report(announcement: Announcement, tally: Tally) -> Report:
    status = progress.status(announcement, tally)
    broadcast = Broadcast(
        id=announcement.id,
        status=status,
        title=announcement.title,
        body=announcement.body,
        action_url=announcement.action_url,
        send_email=announcement.send_email,
        sent_by=announcement.sent_by,
        created_at=to_text(announcement.created_at),
        delivered=tally.delivered,
        emailed=tally.emailed,
        email_skipped=tally.email_skipped,
        email_refused=tally.email_refused,
        waiting_for=None if status == "done" else announcement.waiting_for,
    )
    return {"broadcast": broadcast}
