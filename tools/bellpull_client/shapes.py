"""The dictionaries that go in and come out. The service checks them; these are for your editor."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any, Literal, Required, TypedDict

Id = str | int
Kind = Literal["user", "agent"]


class Details(TypedDict, total=False):
    """All that a sender may say about a notification besides its user and title."""

    org_id: Id
    workspace_id: Id | None
    type: str
    category: str | None
    body: str | None
    color: str
    icon: str | None
    action_url: str | None
    actor_type: Kind | None
    actor_id: Id | None
    actor_name: str | None
    actor_email: str | None
    action: str | None
    entity_type: str | None
    entity_id: Id | None
    entity_title: str | None
    metadata: Mapping[str, Any]
    expires_at: datetime | str | None
    expires_in: timedelta | float | None
    shorten: bool
    idempotency_key: str | None
    critical: bool


class NewNotification(Details, total=False):
    user_id: Required[Id]
    title: str | None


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


class Delivery(TypedDict):
    notification: Notification
    created: bool  # false where the idempotency key had made it already


class Member(TypedDict, total=False):
    id: Required[Id]
    org_id: Id
    kind: Kind
    name: str | None
    email: str | None
    active: bool


class IssuedKey(TypedDict):
    key: str
    key_id: str


class ApiKey(TypedDict):
    key_id: str
    name: str | None
    role: str | None
    created_at: str
