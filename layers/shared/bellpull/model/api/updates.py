"""The inputs with which a service updates or retracts a notification that it has sent."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from bellpull.model.api.drafts import Buttons, Changeable, storable
from bellpull.model.api.inputs import Flag, Id, Input
from bellpull.model.content import contents
from bellpull.model.inbox.state import DEFAULT_ORG, Owner


class Target(Input):
    """A whole send, or one user's notification by its key or the id returned at its creation."""

    org_id: Id = DEFAULT_ORG
    user_id: Id | None = None
    id: Id | None = None
    key: Id | None = None
    send_id: Id | None = None

    @model_validator(mode="after")
    def _has_one_target(self) -> Self:
        if self.send_id is not None:
            for name in ("user_id", "id", "key"):
                if getattr(self, name) is not None:
                    self.reject(name, "cannot be used together with `send_id`")
        elif self.user_id is None:
            self.reject("user_id", "is required, unless `send_id` is given")
        elif self.id is None and self.key is None:
            self.reject("id", "is required, unless `key` is given")
        elif self.id is not None and self.key is not None:
            self.reject("key", "cannot be used together with `id`")
        return self

    @property
    def owner(self) -> Owner:
        """The inbox's owner. It is meaningful only if the target is not a send."""
        return Owner(self.org_id, str(self.user_id))


class NewFields(Changeable):
    """Fields to replace. An omitted field is unchanged, and null clears a field."""

    buttons: Buttons | None = None

    @model_validator(mode="before")
    @classmethod
    def _null_is_the_default(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        defaults: dict[str, Any] = contents.DEFAULTS | {"metadata": {}, "data": {}}
        return {name: defaults.get(name) if it is None else it for name, it in data.items()}

    @model_validator(mode="after")
    def _keeps_a_title(self) -> Self:
        if "title" in self.model_fields_set and self.title is None:
            self.reject("title", "cannot be cleared")
        return self

    def stored(self, schemes: Sequence[str]) -> dict[str, Any]:
        """Return the fields in their stored form, with None for each field that they supersede."""
        fields = {name: getattr(self, name) for name in sorted(self.model_fields_set - {"shorten"})}
        if "title" in fields:
            fields |= {"group_title": None, contents.GENERATED_TITLE: None}
        if "body" in fields or "markdown" in fields:
            fields |= {"body": self.body, contents.MARKS: None}
        return storable(fields, schemes, path="set.")


class Update(Target):
    """A silent change to one notification, or to every notification of a send."""

    set: NewFields | None = None
    read: Flag = False
    sequence: Annotated[int, Field(ge=0, lt=2**63)] | None = None

    @model_validator(mode="after")
    def _has_a_change(self) -> Self:
        if "read" in self.model_fields_set and not self.read:
            self.reject("read", "can only be true. To make it unread, send it again with its key")
        if not self.read and not (self.set and self.set.model_fields_set - {"shorten"}):
            self.reject("set", "must have a field to change, unless `read` is given")
        return self

    def fields(self, schemes: Sequence[str]) -> dict[str, Any]:
        """Return the fields to replace, in their stored form."""
        return self.set.stored(schemes) if self.set else {}
