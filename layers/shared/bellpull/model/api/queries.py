"""The query parameters for listing notifications."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from bellpull.model.api.filters import Filter
from bellpull.model.api.inputs import Flag, Id, Input, Label, flag, from_json
from bellpull.model.api.ordering import Order
from bellpull.model.inbox.counters import State
from bellpull.model.inbox.state import FOLDER_STATES, Folder, states_in

MAX_LIMIT = 100
MAX_IDS = 100

_VIEWS = {
    "inbox": (Folder.LIVE,),
    "archived": (Folder.ARCHIVE,),
    "snoozed": (Folder.SNOOZED,),
    "all": (Folder.LIVE, Folder.ARCHIVE, Folder.SNOOZED),
}
_READ_STATES = frozenset(states[-1] for states in FOLDER_STATES.values())
_JSON_TEXT = WithJsonSchema({"type": "string", "contentMediaType": "application/json"})


def _trash_choice(value: object) -> str:
    if str(value).lower() == "only":
        return "only"
    try:
        return str(flag(value)).lower()
    except ValueError:
        raise ValueError("must be true, false or only") from None


def _id_list(text: str) -> tuple[str, ...]:
    listed = tuple(filter(None, map(str.strip, text.split(","))))
    if len(listed) > MAX_IDS:
        raise ValueError(f"must have at most {MAX_IDS} ids")
    return listed


def _order(text: str) -> Order:
    if not text.lstrip().startswith(("[", "{")):
        raise ValueError('must be JSON, such as [{"created_at": "desc"}]')
    return Order.parse(from_json(text))


class ListQuery(Input):
    """Which notifications to list, in what order, and which page of them."""

    aliases: ClassVar[dict[str, str]] = {"page_size": "limit", "skip": "offset"}

    limit: Annotated[int, Field(ge=1), AfterValidator(lambda size: min(size, MAX_LIMIT))] = 50
    after: str | None = None
    before: str | None = None
    offset: Annotated[int, Field(ge=0, lt=2**53)] | None = None
    page: Annotated[int, Field(ge=1, lt=2**53)] | None = None
    view: Literal["inbox", "archived", "snoozed", "all"] = "inbox"
    read: Flag | None = None
    unread_only: Flag = False
    type: Label | None = None
    category: Label | None = None
    workspace_id: Id | None = None
    org_id: Id | None = None
    user_id: Id | None = None
    ids: Annotated[
        tuple[str, ...] | None, PlainValidator(_id_list), WithJsonSchema({"type": "string"})
    ] = None
    include_deleted: Annotated[Literal["false", "true", "only"], BeforeValidator(_trash_choice)] = (
        "false"
    )
    filter: Annotated[
        Filter | None, PlainValidator(lambda text: Filter(from_json(text))), _JSON_TEXT
    ] = None
    order_by: Annotated[Order, PlainValidator(_order), _JSON_TEXT] = Field(default_factory=Order)
    include_total: Flag = False

    @model_validator(mode="after")
    def _has_no_conflicting_parameters(self) -> Self:
        if self.after and self.before:
            self.reject("before", "cannot be used together with `after`")
        if self.page and self.offset not in (None, start := (self.page - 1) * self.limit):
            problem = f"disagrees with `offset`: in pages of {self.limit}, it begins at {start}"
            self.reject("page", problem)
        if self.cursor and self.skipped:
            cursor = "after" if self.after else "before"
            self.reject("offset" if self.offset else "page", f"disagrees with `{cursor}`")
        if self.read and self.unread_only:
            self.reject("unread_only", "cannot be used together with `read=true`")
        return self

    @property
    def cursor(self) -> str | None:
        """The `after` or `before` cursor, or None if the request has neither."""
        return self.after or self.before

    @property
    def skipped(self) -> int:
        """The number of notifications to skip, from `offset` or `page`."""
        return self.offset or ((self.page or 1) - 1) * self.limit

    @property
    def wants_total(self) -> bool:
        """Whether to return the total even if that requires reading the inbox."""
        by_number = not self.cursor and (self.page is not None or self.offset is not None)
        return self.include_total or by_number

    @property
    def states(self) -> frozenset[State]:
        """The states selected by `view`, `read`, `unread_only` and `include_deleted`."""
        folders = () if self.include_deleted == "only" else _VIEWS[self.view]
        states = states_in(*folders, *(() if self.include_deleted == "false" else (Folder.TRASH,)))
        if self.unread_only or self.read is False:
            return states - _READ_STATES
        return states & _READ_STATES if self.read else states

    @property
    def equalities(self) -> dict[str, str]:
        """The shorthand equality filters that the request has set."""
        names = ("type", "category", "workspace_id", "org_id", "user_id")
        return {name: value for name in names if (value := getattr(self, name)) is not None}
