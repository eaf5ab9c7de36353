"""Broadcasts: an admin's sends to everyone, with their requests and responses."""

from contextlib import suppress
from typing import Annotated, ClassVar

from pydantic import AfterValidator, Field
from typing_extensions import TypedDict

from bellpull.audience import sending
from bellpull.model import ids
from bellpull.model.api.drafts import Link, TextFields, not_blank
from bellpull.model.api.inputs import Flag
from bellpull.model.api.lifetimes import Scheduled
from bellpull.model.content import contents, links
from bellpull.model.errors import Conflict, NotFound, Problem, ValidationFailed
from bellpull.model.inbox.state import Owner
from bellpull.model.sends import progress
from bellpull.model.sends.lifecycle import Obstacle
from bellpull.model.times import DAY, to_text
from bellpull.runtime import settings
from bellpull.table.sends import SendIdempotencyKey

_ID_PREFIX = "brd"


class BroadcastDraft(Scheduled, TextFields):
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
    send_at: str
    delivered: int
    emailed: int
    email_skipped: int
    email_refused: int
    waiting_for: Obstacle | None


class Report(TypedDict):
    """The response that describes a broadcast."""

    broadcast: Broadcast


def start(admin: Owner, draft: BroadcastDraft, key: str | None) -> Report:
    """Store a broadcast and queue its first job, whatever the organisation's size."""
    if draft.send_email and not settings.text("EMAIL_SENDER"):
        problem = "needs a sender address, and the stack's EmailSender parameter is empty"
        raise ValidationFailed(Problem("send_email", problem))
    links.require_scheme(draft.action_url, settings.listed("LINK_SCHEMES"), field="action_url")
    fields = draft.model_dump(include={"title", "body", "action_url"})
    send = sending.new(
        _ID_PREFIX,
        admin.org_id,
        draft,
        content=contents.to_content(fields | {"sent_by": admin.user_id, "type": "broadcast"}),
        audience="everyone",
        send_email=draft.send_email,
    )
    # Idempotency records outlive an upgrade, so the fingerprint must omit fields that are None.
    fingerprint = ids.digest(draft.model_dump(exclude={"shorten"}, exclude_none=True))
    launched = sending.launch(send, SendIdempotencyKey([key], fingerprint, DAY) if key else None)
    if launched is None:
        raise Conflict("Idempotency-Key: was already used for a broadcast with other content")
    return _report(launched)


def report(org_id: str, broadcast_id: str) -> Report:
    """Return one of an organisation's broadcasts. An admin cannot see its services' sends."""
    with suppress(NotFound):
        if broadcast_id.startswith(_ID_PREFIX):
            return _report(sending.progress_of(org_id, broadcast_id))
    raise NotFound("There is no such broadcast.")


def retract(org_id: str, broadcast_id: str) -> Report:
    """Cancel or withdraw one of an organisation's broadcasts."""
    if broadcast_id.startswith(_ID_PREFIX):
        sending.retract(org_id, broadcast_id)
    return report(org_id, broadcast_id)


def _report(current: sending.SendProgress) -> Report:
    (send, tally), status, fields = current, current.status, current.send.fields
    broadcast = Broadcast(
        id=send.id,
        status=status,
        title=fields["title"],
        body=fields["body"] or "",
        action_url=fields["action_url"] or "",
        send_email=send.send_email,
        sent_by=fields["sent_by"],
        created_at=to_text(send.created_at),
        send_at=to_text(send.starts_at),
        delivered=tally.delivered,
        emailed=tally.emailed,
        email_skipped=tally.email_skipped,
        email_refused=tally.email_refused,
        waiting_for=None if status in ("done", "withdrawn") else send.waiting_for,
    )
    return {"broadcast": broadcast}
