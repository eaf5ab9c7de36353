"""Drafts: the input models from which notifications are created."""

from collections.abc import Mapping, Sequence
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

from bellpull.model.api.inputs import (
    Addressed,
    Flag,
    Id,
    Input,
    Kind,
    Label,
    Name,
    from_json,
    snake_case,
)
from bellpull.model.api.lifetimes import Expiring
from bellpull.model.api.notifications import ButtonStyle
from bellpull.model.content import addresses, contents, links, markup, texts, titles
from bellpull.model.content.contents import to_content, to_json
from bellpull.model.content.titles import MAX_TITLE
from bellpull.model.delivery import policies

MAX_BODY = 5000
MAX_METADATA_BYTES = 16 * 1024
MAX_METADATA_DEPTH = 32
MAX_BATCH = 100
MAX_BUTTONS = 3

# These fields are options for storing a notification, and are not part of its content.
_OPTIONS = ("expires_at", "expires_in", "shorten", "send_push")
_SERVICE_ONLY_FIELDS = ("key", "buttons")


def not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("must not be blank")
    return text


def _email(text: str) -> str:
    """Accept only a single address, with no display name."""
    if not addresses.is_address(text):
        raise ValueError("must be an email address")
    return text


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
    repaired = texts.valid_unicode(text)
    if (size := len(repaired.encode())) > MAX_METADATA_BYTES:
        raise ValueError(f"must be at most 16 KiB as JSON, and is {size} bytes")
    return value if repaired == text else dict(from_json(repaired))


def _percent(value: object) -> float:
    with suppress(ValueError):
        if 0 <= (percent := float(str(value))) <= 100:
            return int(percent) if percent.is_integer() else percent
    raise ValueError("must be a number from 0 to 100")


Email = Annotated[str, Field(max_length=addresses.MAX_LENGTH), AfterValidator(_email)]
Link = Annotated[str, Field(max_length=links.MAX_LENGTH), AfterValidator(links.well_formed)]
Image = Annotated[str, Field(max_length=links.MAX_LENGTH), AfterValidator(links.secure)]
Title = Annotated[str, Field(max_length=MAX_TITLE), AfterValidator(not_blank)]
Body = Annotated[str, Field(max_length=MAX_BODY)]
Percent = Annotated[
    int | float,
    BeforeValidator(_percent),
    WithJsonSchema({"type": "number", "minimum": 0, "maximum": 100}),
]


class TextFields(Input):
    """Text fields. With `shorten`, a text that is too long is truncated instead of rejected."""

    limits: ClassVar[dict[str, int]]

    shorten: Flag = False

    @field_validator(
        "title",
        "group_title",
        "body",
        "markdown",
        "entity_title",
        mode="before",
        check_fields=False,
    )
    @classmethod
    def _repair_and_shorten(cls, value: object, info: ValidationInfo) -> object:
        if not isinstance(value, str):
            return value
        text, limit = texts.valid_unicode(value), cls.limits[str(info.field_name)]
        return texts.shortened(text, limit) if info.data.get("shorten") else text


class Button(Input):
    """A button that the user can press to answer the notification."""

    id: Id
    label: Annotated[
        str,
        Field(max_length=50),
        AfterValidator(not_blank),
        BeforeValidator(lambda it: texts.valid_unicode(it) if isinstance(it, str) else it),
    ]
    url: Link | None = None
    style: ButtonStyle | None = None


def _buttons(buttons: list[Button]) -> list[dict[str, Any]] | None:
    if len({it.id for it in buttons}) < len(buttons):
        raise ValueError("must each have an id of their own")
    return [it.given() for it in buttons] or None


Buttons = Annotated[list[Button], Field(max_length=MAX_BUTTONS), AfterValidator(_buttons)]


class Changeable(TextFields):
    """The fields that can be set at creation and changed by an update."""

    aliases: ClassVar[dict[str, str]] = {
        "message": "body",
        "link": "action_url",
        "data": "metadata",
    }
    limits: ClassVar[dict[str, int]] = {
        **dict.fromkeys(("title", "group_title", "entity_title"), MAX_TITLE),
        **dict.fromkeys(("body", "markdown"), MAX_BODY),
    }

    title: Title | None = None
    body: Body | None = None
    markdown: Body | None = None
    type: Label = "system"
    color: Annotated[str, Field(max_length=50)] = "default"
    icon: Name | None = None
    action_url: Link | None = None
    metadata: Annotated[dict[str, Any], AfterValidator(_metadata)] = Field(default_factory=dict)
    progress: Percent | None = None

    @model_validator(mode="after")
    def _has_one_body(self) -> Self:
        if self.body and self.markdown:
            self.reject("markdown", "cannot be used together with `body`")
        return self


def storable(fields: Mapping[str, Any], schemes: Sequence[str], *, path: str) -> dict[str, Any]:
    """Return the fields with `markdown` parsed. Reject a link whose scheme is not allowed."""
    links.require_scheme(fields.get("action_url"), schemes, field=f"{path}action_url")
    for index, button in enumerate(fields.get("buttons") or ()):
        links.require_scheme(button.get("url"), schemes, field=f"{path}buttons.{index}.url")
    stored = dict(fields)
    if markdown := stored.pop("markdown", None):
        stored |= markup.parse(markdown, lambda link: links.is_allowed(link, schemes))
    return stored


class Content(Expiring, Changeable):
    """The fields of a notification that any sender may choose."""

    aliases: ClassVar[dict[str, str]] = Changeable.aliases | {
        "related_entity_type": "entity_type",
        "related_entity_id": "entity_id",
    }

    group_title: Title | None = None
    category: Label | None = None
    workspace_id: Id | None = None
    actor_type: Kind | None = None
    actor_id: Id | None = None
    actor_name: Name | None = None
    actor_email: Email | None = None
    actor_avatar_url: Image | None = None
    action: Label | None = None
    entity_type: Label | None = None
    entity_id: Id | None = None
    entity_title: Annotated[str, Field(max_length=MAX_TITLE)] | None = None
    send_push: Flag = True

    @model_validator(mode="after")
    def _has_title_or_activity(self) -> Self:
        if self.title is None and not (self.action and self.entity_type):
            self.reject("title", "is required, unless `action` and `entity_type` are given")
        return self

    @property
    def fields(self) -> dict[str, Any]:
        """The notification's content, including the fields that are derived from others."""
        names = (*Content.__pydantic_fields__, *_SERVICE_ONLY_FIELDS)
        fields = {name: getattr(self, name, None) for name in names if name not in _OPTIONS}
        fields["title"] = self.title or titles.plain(fields)
        fields["actor_type"] = self.actor_type or ("user" if self.actor_id else None)
        fields[policies.SEND_EMAIL] = getattr(self, "send_email", None) or None
        fields[policies.NO_PUSH] = not self.send_push or None
        return fields

    def stored(self, schemes: Sequence[str] = (), *, path: str = "") -> str:
        """Return the content as the JSON to store. `schemes` are the stack's extra link schemes."""
        fields = storable(self.fields, schemes, path=path)
        return to_content(fields | {contents.GENERATED_TITLE: None if self.title else True})


class OwnDraft(Content):
    """A notification for the caller's own inbox."""

    org_id: Id | None = None
    user_id: Id | None = None

    @model_validator(mode="before")
    @classmethod
    def _has_no_service_only_fields(cls, data: object) -> object:
        for name in map(snake_case, data) if isinstance(data, dict) else ():
            if name in (*_SERVICE_ONLY_FIELDS, "send_email"):
                cls.reject(name, "can be given only by a service, through the create function")
        return data


class ServiceContent(Content):
    """The fields that a service can set, apart from the recipient."""

    key: Id | None = None
    buttons: Buttons | None = None
    idempotency_key: Id | None = None
    critical: Flag = False
    send_email: Flag = False


class Draft(ServiceContent, Addressed):
    """A notification from a service."""


class Drafts(Input):
    """Several notifications from a service."""

    notifications: Annotated[list[Draft], Field(min_length=1, max_length=MAX_BATCH)]
