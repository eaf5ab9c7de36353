"""The body of a request that changes preferences."""

import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from bellpull.model.api.inputs import Flag, Input, Label
from bellpull.model.delivery import schedules
from bellpull.model.delivery.preferences import MAX_LIST_ENTRIES, Frequency

_TIME_OF_DAY = re.compile(r"((?:[01]?[0-9]|2[0-3]):[0-5][0-9])(?::00)?")


def _time_of_day(text: object) -> str:
    if not isinstance(text, str) or not (match := _TIME_OF_DAY.fullmatch(text)):
        raise ValueError("must be a time of day from 00:00 to 23:59")
    return match[1].zfill(5)


_TimeOfDay = Annotated[
    str,
    BeforeValidator(_time_of_day),
    WithJsonSchema({"type": "string", "pattern": f"^{_TIME_OF_DAY.pattern}$"}),
]
_Labels = Annotated[
    tuple[Label, ...],
    Field(max_length=MAX_LIST_ENTRIES),
    AfterValidator(lambda labels: tuple(dict.fromkeys(labels))),
]
_Zone = Annotated[str, AfterValidator(schedules.zone_named)]


class DailyHours(Input):
    """A daily period between two times of day. It can cross midnight."""

    start: _TimeOfDay = Field(alias="from")
    to: _TimeOfDay

    @model_validator(mode="after")
    def _is_not_empty(self) -> Self:
        if self.start == self.to:
            self.reject("to", "must differ from `from`")
        return self


class PreferenceLists(Input):
    """Entries for any of the four preference lists."""

    muted_types: _Labels | None = None
    muted_categories: _Labels | None = None
    no_email_categories: _Labels | None = None
    no_push_categories: _Labels | None = None


class PreferenceChanges(PreferenceLists):
    """The preferences to replace, and the entries to add to or remove from the lists.

    `default_time_zone` applies only if the user has no time zone yet.
    """

    email_broadcasts: Flag | None = None
    email_frequency: Frequency | None = None
    digest_time: _TimeOfDay | None = None
    time_zone: _Zone | None = None
    default_time_zone: _Zone | None = None
    quiet_hours: DailyHours | None = None
    add: PreferenceLists | None = None
    remove: PreferenceLists | None = None

    @model_validator(mode="after")
    def _adds_nothing_that_it_removes(self) -> Self:
        if self.add and self.remove:
            for name, entries in self.add.given().items():
                if set(entries) & set(getattr(self.remove, name) or ()):
                    self.reject(f"add.{name}", f"has an entry that is also in `remove.{name}`")
        return self

    def given(self) -> dict[str, Any]:
        """Return the changes. Null is ignored, except that it turns `quiet_hours` off."""
        changes, hours = super().given(), self.quiet_hours
        if "quiet_hours" in self.model_fields_set:
            changes["quiet_hours"] = hours and (hours.start, hours.to)
        return changes | {it: changes[it].given() for it in ("add", "remove") if it in changes}
