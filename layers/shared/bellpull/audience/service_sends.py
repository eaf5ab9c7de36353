"""Sends from services, with their requests and responses."""

import json
from typing import Annotated, Self

from pydantic import Field, model_validator
from typing_extensions import TypedDict

from bellpull.audience import sending
from bellpull.inbox.creation import INVOCATION_LIFETIME, KEY_LIFETIME
from bellpull.model import ids
from bellpull.model.api.drafts import ServiceContent
from bellpull.model.api.inputs import Flag, Id, Input
from bellpull.model.api.lifetimes import Scheduled
from bellpull.model.content import contents
from bellpull.model.errors import Conflict
from bellpull.model.inbox.state import DEFAULT_ORG
from bellpull.model.sends import progress
from bellpull.model.sends.lifecycle import Audience, Send
from bellpull.model.times import to_text
from bellpull.runtime import clock, settings
from bellpull.table.sends import SendIdempotencyKey

MAX_USERS = 1000


class To(Input):
    """The audience: a list of users, a topic, or everyone in the directory."""

    users: Annotated[list[Id], Field(min_length=1, max_length=MAX_USERS)] | None = None
    topic: Id | None = None
    everyone: Flag = False

    @model_validator(mode="after")
    def _require_one_audience(self) -> Self:
        given = [f"`{name}`" for name, value in vars(self).items() if value]
        if len(given) != 1:
            has = f", and has {' and '.join(given)}" if given else ""
            raise ValueError(f"must have one of `users`, `topic` and `everyone`{has}")
        return self

    @property
    def kind(self) -> Audience:
        return "users" if self.users else "topic" if self.topic else "everyone"


class SendDraft(Scheduled, ServiceContent):
    """A notification for many recipients."""

    org_id: Id = DEFAULT_ORG
    to: To


class SendSummary(TypedDict):
    """A send, with its `progress` in percent. `delivered` is exact once the send is done."""

    id: str
    status: progress.Status
    to: Audience
    topic: str | None
    title: str
    created_at: str
    send_at: str
    delivered: int
    progress: int


class Report(TypedDict):
    """The response that describes a send."""

    send: SendSummary


def start(draft: SendDraft, *, invocation_id: str) -> Report:
    """Validate the whole send, then store it and queue it."""
    fields, to = draft.fields, draft.to
    send = sending.new(
        "snd",
        draft.org_id,
        draft,
        content=draft.stored(settings.listed("LINK_SCHEMES")),
        audience=to.kind,
        topic=to.topic,
        acting_user=draft.actor_id if fields["actor_type"] == "user" else None,
        critical=draft.critical,
    )
    users = sorted(set(to.users or ()))
    times = (draft.send_at, draft.expires_at, draft.expires_in)
    content = json.loads(contents.to_content(fields))
    fingerprint = ids.digest(content, users, to.topic, times, draft.critical)
    # Lambda keeps an invocation's id when it retries the invocation.
    idempotency = SendIdempotencyKey(
        ("invocation", invocation_id), fingerprint, INVOCATION_LIFETIME
    )
    if draft.idempotency_key:
        idempotency = SendIdempotencyKey(
            ("given", draft.idempotency_key), fingerprint, KEY_LIFETIME
        )
    launched = sending.launch(send, idempotency, users)
    if launched is None:
        raise Conflict("idempotency_key: was already used for a send with other content")
    return _report(launched)


def report(org_id: str, send_id: str) -> Report:
    """Return one of an organisation's sends or broadcasts, with its progress."""
    return _report(sending.progress_of(org_id, send_id))


def describe(send: Send, tally: progress.Tally, now: int) -> SendSummary:
    """Build the summary of a send that a service receives."""
    return SendSummary(
        id=send.id,
        status=progress.status(send, tally, now),
        to=send.audience,
        topic=send.topic,
        title=send.fields["title"],
        created_at=to_text(send.created_at),
        send_at=to_text(send.starts_at),
        delivered=tally.delivered,
        progress=100 * tally.covered // progress.share(""),
    )


def _report(current: sending.SendProgress) -> Report:
    return {"send": describe(*current, clock.now())}
