"""The dictionaries that go in and come out. The service checks them; these are for your editor."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any, Literal, Required, TypedDict
from uuid import UUID

Id = str | int | UUID
Kind = Literal["user", "agent"]


class Button(TypedDict, total=False):
    id: Required[str]
    label: Required[str]
    url: str
    style: Literal["primary", "danger"]


class Changeable(TypedDict, total=False):
    """What an update can change besides the title. There, None clears a field."""

    type: str
    body: str | None
    markdown: str | None
    color: str
    icon: str | None
    action_url: str | None
    metadata: Mapping[str, Any]
    progress: float | None
    buttons: Sequence[Button] | None
    shorten: bool


class Changes(Changeable, total=False):
    title: str


class Details(Changeable, total=False):
    """All that a sender may say about a notification besides its user and title."""

    org_id: Id
    key: Id | None
    group_title: str | None
    workspace_id: Id | None
    category: str | None
    actor_type: Kind | None
    actor_id: Id | None
    actor_name: str | None
    actor_email: str | None
    actor_avatar_url: str | None
    action: str | None
    entity_type: str | None
    entity_id: Id | None
    entity_title: str | None
    expires_at: date | str | None
    expires_in: timedelta | float | None
    idempotency_key: Id | None
    critical: bool
    send_email: bool
    send_push: bool


class NewNotification(Details, total=False):
    user_id: Required[Id]
    title: str | None


class Span(TypedDict, total=False):
    text: Required[str]
    bold: bool
    italic: bool
    code: bool
    url: str


class GroupActor(TypedDict):
    type: Kind | None
    id: str | None
    name: str | None
    avatar_url: str | None


class Group(TypedDict):
    count: int
    actor_count: int
    actors: list[GroupActor]


class Notification(TypedDict):
    id: str
    user_id: str
    org_id: str
    workspace_id: str | None
    type: str
    category: str | None
    title: str
    body: str | None
    color: str
    icon: str | None
    action_url: str | None
    actor_type: Kind | None
    actor_id: str | None
    actor_name: str | None
    actor_email: str | None
    action: str | None
    entity_type: str | None
    entity_id: str | None
    entity_title: str | None
    metadata: dict[str, Any]
    sent_by: str | None
    is_read: bool
    read_at: str | None
    deleted_at: str | None
    created_at: str
    updated_at: str
    expires_at: str
    key: str | None
    group_title: str | None
    group: Group | None
    body_spans: list[Span] | None
    actor_avatar_url: str | None
    progress: float | None
    buttons: list[Button] | None
    answer: str | None
    answered_at: str | None
    is_seen: bool
    archived_at: str | None
    snoozed_until: str | None
    woken_from: str | None
    send_id: str | None


class Delivery(TypedDict):
    notification: Notification
    created: bool  # false where the idempotency key had made it already


class Standing(TypedDict):
    outcome: Literal["sent", "waiting", "skipped", "failed"]
    reason: str | None
    at: str | None  # when that was decided or, while it waits, when it is due


class Channels(TypedDict):
    email: Standing
    push: Standing


class To(TypedDict, total=False):
    """Give one of the three."""

    users: Sequence[Id]
    topic: Id
    everyone: bool


class Send(TypedDict):
    id: str
    status: Literal["scheduled", "queued", "sending", "done", "failed", "cancelled", "withdrawn"]
    to: Literal["users", "topic", "everyone"]
    topic: str | None
    title: str
    created_at: str
    send_at: str
    delivered: int
    progress: int  # in percent


class Retraction(TypedDict):
    retracted: bool  # whether this very call did it
    status: Literal["cancelled", "withdrawn"] | None  # None where there is no such send


class ListParameters(TypedDict, total=False):
    view: Literal["inbox", "archived", "snoozed", "all"]
    read: bool
    unread_only: bool
    type: str
    category: str
    workspace_id: Id
    ids: Sequence[str]
    include_deleted: bool | Literal["only"]
    filter: Mapping[str, Any]
    order_by: Sequence[Mapping[str, Any]]


class Member(TypedDict, total=False):
    id: Required[Id]
    org_id: Id
    kind: Kind
    name: str | None
    email: str | None
    avatar_url: str | None
    active: bool
    email_blocked: Literal["bounced", "complained"] | None  # a put passes over it


class Subscriber(TypedDict):
    kind: Kind
    id: str
    muted: bool


class IssuedKey(TypedDict):
    key: str
    key_id: str


class ApiKey(TypedDict):
    key_id: str
    org_id: str
    user_id: str
    name: str | None
    role: str | None
    created_at: str
