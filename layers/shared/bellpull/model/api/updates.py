"""What a service may do to a notification that it has sent."""

from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from bellpull.model.api.drafts import Buttons, Changeable, storable
from bellpull.model.api.inputs import Flag, Id, Input
from bellpull.model.content import contents
from bellpull.model.inbox.state import DEFAULT_ORG, Owner


class Target(Input):
    """One user's notification, by the id that its sender was given or by its key; or a send."""

    org_id: Id = DEFAULT_ORG
    user_id: Id | None = None
    id: Id | None = None
    key: Id | None = None
    send_id: Id | None = None

    @model_validator(mode="after")
    def _names_one(self) -> Self:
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
        """Whose inbox it is, where it is not a send."""
        return Owner(self.org_id, str(self.user_id))


class NewFields(Changeable):
    """Fields to replace. One that is left out stays as it is, and null clears it."""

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
        """Give them as they are stored, with a null for whatever they supersede."""
        given = {name: getattr(self, name) for name in sorted(self.model_fields_set - {"shorten"})}
        if "title" in given:
            given |= {"group_title": None, contents.GENERATED_TITLE: None}
        if "body" in given or "markdown" in given:
            given |= {"body": self.body, contents.MARKS: None}
        return storable(given, schemes, path="set.")


class Update(Target):
    """A silent change to one notification, or to all of a send's."""

    set: NewFields | None = None
    read: Flag = False
    sequence: Annotated[int, Field(ge=0, lt=2**63)] | None = None

    @model_validator(mode="after")
    def _asks_for_something(self) -> Self:
        if "read" in self.model_fields_set and not self.read:
            self.reject("read", "can only be true. To make it unread, send it again with its key")
        if not self.read and not (self.set and self.set.model_fields_set - {"shorten"}):
            self.reject("set", "must have a field to change, unless `read` is given")
        return self

    def fields(self, schemes: Sequence[str]) -> dict[str, Any]:
        """Give the fields to replace, as they are stored."""
        return self.set.stored(schemes) if self.set else {}
