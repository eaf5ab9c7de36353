"""A notification as a sender gives it."""

import math
from contextlib import suppress
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from bellpull.model import addresses, links, texts, times, titles
from bellpull.model.inputs import Addressed, Flag, Id, Input, Kind, Label, Name, from_json
from bellpull.model.notifications import to_content, to_json
from bellpull.model.titles import MAX_TITLE

MAX_BODY = 5000
MAX_METADATA_BYTES = 16 * 1024
MAX_METADATA_DEPTH = 32
MAX_BATCH = 100

# These say how to store a notification, and are no part of it.
_HOW = ("expires_at", "expires_in", "shorten")


def not_blank(text: str) -> str:
    """Refuse text that shows nothing."""
    if not text.strip():
        raise ValueError("must not be blank")
    return text


def _email(text: str) -> str:
    """Refuse anything but one bare address."""
    if not addresses.is_address(text):
        raise ValueError("must be an email address")
    return text


def _milliseconds(seconds: object) -> int:
    with suppress(ValueError, OverflowError):
        if (amount := math.ceil(float(str(seconds)) * times.SECOND)) > 0:
            return amount
    raise ValueError("must be a number of seconds above 0")


def _metadata(value: dict[str, Any]) -> dict[str, Any]:
    level: list[Any] = [value]
    for _ in range(MAX_METADATA_DEPTH):
        children = (part.values() if isinstance(part, dict) else part for part in level)
        level = [child for part in children for child in part if isinstance(child, dict | list)]
    if level:
        raise ValueError(f"must be at most {MAX_METADATA_DEPTH} deep")
    try:
        text = to_json(value)
    except ValueError:
        raise ValueError("must hold only finite numbers") from None
    whole = texts.mended(text)
    if (size := len(whole.encode())) > MAX_METADATA_BYTES:
        raise ValueError(f"must be at most 16 KiB as JSON, and is {size} bytes")
    return value if whole == text else dict(from_json(whole))


Email = Annotated[str, Field(max_length=addresses.MAX_LENGTH), AfterValidator(_email)]
Link = Annotated[str, Field(max_length=2000), AfterValidator(links.well_formed)]
Instant = Annotated[
    int,
    BeforeValidator(lambda text: math.ceil(times.from_text(text))),
    WithJsonSchema({"type": "string", "format": "date-time"}),
]
Lifetime = Annotated[
    int, BeforeValidator(_milliseconds), WithJsonSchema({"type": "number", "exclusiveMinimum": 0})
]


class Wording(Input):
    """Texts that a sender may have cut to their limits, rather than be refused."""

    limits: ClassVar[dict[str, int]]

    shorten: Flag = False

    @field_validator("title", "body", "entity_title", mode="before", check_fields=False)
    @classmethod
    def _mend_and_shorten(cls, value: object, info: ValidationInfo) -> object:
        if not isinstance(value, str):
            return value
        text, limit = texts.mended(value), cls.limits[str(info.field_name)]
        return texts.shortened(text, limit) if info.data.get("shorten") else text


class Content(Wording):
    """The fields of a notification that its sender chooses."""

    aliases: ClassVar[dict[str, str]] = {
        "message": "body",
        "link": "action_url",
        "data": "metadata",
        "related_entity_type": "entity_type",
        "related_entity_id": "entity_id",
    }
    limits: ClassVar[dict[str, int]] = {
        "title": MAX_TITLE,
        "body": MAX_BODY,
        "entity_title": MAX_TITLE,
    }

    title: Annotated[str, Field(max_length=MAX_TITLE), AfterValidator(not_blank)] | None = None
    body: Annotated[str, Field(max_length=MAX_BODY)] | None = None
    type: Label = "system"
    category: Label | None = None
    workspace_id: Id | None = None
    color: Annotated[str, Field(max_length=50)] = "default"
    icon: Name | None = None
    action_url: Link | None = None
    actor_type: Kind | None = None
    actor_id: Id | None = None
    actor_name: Name | None = None
    actor_email: Email | None = None
    action: Label | None = None
    entity_type: Label | None = None
    entity_id: Id | None = None
    entity_title: Annotated[str, Field(max_length=MAX_TITLE)] | None = None
    metadata: Annotated[dict[str, Any], AfterValidator(_metadata)] = Field(default_factory=dict)
    expires_at: Instant | None = None
    expires_in: Lifetime | None = None

    @model_validator(mode="after")
    def _is_whole_and_clear(self) -> Self:
        if self.title is None and not (self.action and self.entity_type):
            self.refuse("title", "is required, unless `action` and `entity_type` are given")
        if self.expires_at is not None and self.expires_in is not None:
            self.refuse("expires_in", "cannot be used together with `expires_at`")
        return self

    @property
    def fields(self) -> dict[str, Any]:
        """The fields that are stored, with those that follow from the others."""
        fields = {it: getattr(self, it) for it in Content.__pydantic_fields__ if it not in _HOW}
        fields["title"] = self.title or titles.plain(fields)
        fields["actor_type"] = self.actor_type or ("user" if self.actor_id else None)
        return fields

    def stored(self) -> str:
        """Give the content as it is stored."""
        return to_content(self.fields | {titles.MADE: None if self.title else True})


class OwnDraft(Content):
    """A notification for the caller's own inbox."""

    org_id: Id | None = None
    user_id: Id | None = None


class Draft(Content, Addressed):
    """A notification from a service."""

    idempotency_key: Id | None = None
    critical: Flag = False


class Drafts(Input):
    """Several notifications from a service."""

    notifications: Annotated[list[Draft], Field(min_length=1, max_length=MAX_BATCH)]
