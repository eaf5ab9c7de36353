"""A notification as the API returns it."""

from typing import Any, Literal, NotRequired, cast

from typing_extensions import TypedDict

from bellpull.model import ids
from bellpull.model.content import contents, markup
from bellpull.model.delivery import policies
from bellpull.model.inbox import groups
from bellpull.model.inbox.state import Entry, Folder, Head, Owner
from bellpull.model.times import expiry_text, to_text

ActorKind = Literal["user", "agent"]
ButtonStyle = Literal["primary", "danger"]


class Span(TypedDict):
    """A styled piece of a body. `text` is always plain text, even if it looks like markup."""

    text: str
    bold: NotRequired[bool]
    italic: NotRequired[bool]
    code: NotRequired[bool]
    url: NotRequired[str]


class ShownButton(TypedDict):
    """A button that the user can press to answer the notification."""

    id: str
    label: str
    url: NotRequired[str]
    style: NotRequired[ButtonStyle]


class GroupActor(TypedDict):
    """The actor of one or more of a group's sends."""

    type: ActorKind | None
    id: str | None
    name: str | None
    avatar_url: str | None


class Group(TypedDict):
    """The sends grouped into one notification. `actors` has the latest three, newest first."""

    count: int
    actor_count: int
    actors: list[GroupActor]


class Notification(TypedDict):
    """A notification. Every field is always present, and is null if it has no value."""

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
    key: str | None
    group_title: str | None
    group: Group | None
    body_spans: list[Span] | None
    actor_avatar_url: str | None
    progress: int | float | None
    buttons: list[ShownButton] | None
    answer: str | None
    answered_at: str | None
    is_seen: bool
    archived_at: str | None
    snoozed_until: str | None
    woken_from: str | None
    send_id: str | None


FIELDS = tuple(Notification.__annotations__)

_INTERNAL_FIELDS = (contents.SEQUENCE, contents.REVISION, policies.SEND_EMAIL, policies.NO_PUSH)
_FIELD_DEFAULTS: dict[str, Any] = dict.fromkeys(FIELDS) | contents.DEFAULTS


def render(owner: Owner, head: Head, entry: Entry, *, epoch_end: int | None) -> Notification:
    """Convert an entry to its API form.

    `epoch_end` is the time of the read-all that marked the entry read, if one did.
    """
    is_read = head.is_read(entry)
    created = ids.instant_of(entry.id)
    updated = max(entry.updated_at, epoch_end or 0)
    fields = {**_FIELD_DEFAULTS, "metadata": {}, **contents.read(entry.content)}
    if len(fields) > len(FIELDS):
        for name in _INTERNAL_FIELDS:
            fields.pop(name, None)
    if contents.MARKS in fields:
        fields["body_spans"] = markup.spans_of(fields["body"], fields.pop(contents.MARKS))
    if fields["group"]:
        fields["group"] = groups.shown(fields["group"])
    fields["id"] = entry.id
    fields["org_id"], fields["user_id"] = owner
    fields["is_read"], fields["is_seen"] = is_read, head.is_seen(entry)
    fields["created_at"] = to_text(created)
    fields["updated_at"] = fields["created_at"] if updated == created else to_text(updated)
    fields["expires_at"] = expiry_text(entry.expires_at)
    if is_read:
        fields["read_at"] = to_text(entry.read_at or epoch_end or updated)
    if entry.folder is not Folder.LIVE:
        for name in ("deleted_at", "archived_at", "snoozed_until"):
            fields[name] = (instant := getattr(entry, name)) and to_text(instant)
    return cast("Notification", fields)
