"""A notification as callers see it."""

import json
from typing import Any, Literal, cast

from typing_extensions import TypedDict

from bellpull.model import ids
from bellpull.model.state import Entry, Owner
from bellpull.model.times import expiry_text, to_text

ActorKind = Literal["user", "agent"]


class Notification(TypedDict):
    """Every field is always present; one that has no value is null."""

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
    actor_type: ActorKind | None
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


FIELDS = tuple(Notification.__annotations__)

# Stored content leaves these values out, so they are part of the table's format.
_UNSTORED: dict[str, Any] = dict.fromkeys(FIELDS) | {"type": "system", "color": "default"}
_decode = json.JSONDecoder().raw_decode


def to_json(value: object) -> str:
    """Write JSON as compactly as it can be written."""
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False)


def to_content(fields: dict[str, Any]) -> str:
    """Write a sender's fields for storage."""
    return to_json(
        {name: value for name, value in fields.items() if value not in (_UNSTORED.get(name), {})}
    )


def render(owner: Owner, entry: Entry, *, is_read: bool, epoch_end: int | None) -> Notification:
    """Show an entry. `epoch_end` is the time of the read-all that made it read, if one did."""
    created = ids.instant_of(entry.id)
    updated = max(entry.updated_at, epoch_end or 0)
    shown = {**_UNSTORED, "metadata": {}, **_decode(entry.content)[0]}
    shown["id"] = entry.id
    shown["org_id"], shown["user_id"] = owner
    shown["is_read"] = is_read
    shown["created_at"] = to_text(created)
    shown["updated_at"] = shown["created_at"] if updated == created else to_text(updated)
    shown["expires_at"] = expiry_text(entry.expires_at)
    if is_read:
        shown["read_at"] = to_text(entry.read_at or epoch_end or updated)
    if entry.deleted_at is not None:
        shown["deleted_at"] = to_text(entry.deleted_at)
    return cast("Notification", shown)
