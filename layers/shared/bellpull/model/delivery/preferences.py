"""A user's preferences, and how a request changes them."""

import re
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from bellpull.model.errors import Problem, ValidationFailed

MAX_LIST_ENTRIES = 50

Frequency = Literal["unread", "daily", "weekly", "never"]

_OPT_OUT_FIELD = r"no_(.+)_categories"


class Preferences(NamedTuple):
    """What a user wants to be notified of, on which channels, and when."""

    email_broadcasts: bool = True
    muted_types: tuple[str, ...] = ()
    muted_categories: tuple[str, ...] = ()
    email_frequency: Frequency = "unread"
    digest_time: str = "08:00"
    time_zone: str | None = None
    """None until the user has one. `zone` is the one that applies."""
    quiet_hours: tuple[str, str] | None = None
    opt_outs: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Each channel on which the user has switched categories off, with those categories."""

    @classmethod
    def from_fields(cls, fields: Mapping[str, Any]) -> "Preferences":
        """Undo `fields`. JSON's lists are accepted for tuples."""
        values = dict(fields)
        values |= {name: tuple(it) for name, it in fields.items() if isinstance(it, list)}
        names = filter(None, (re.fullmatch(_OPT_OUT_FIELD, it) for it in sorted(values)))
        lists = [(name[1], values.pop(name[0])) for name in names]
        return cls(**values, opt_outs=tuple((channel, it) for channel, it in lists if it))

    def fields(self) -> dict[str, Any]:
        """Return them as requests and the table name them, with `no_<channel>_categories` lists."""
        values = self._asdict()
        lists = {f"no_{channel}_categories": it for channel, it in values.pop("opt_outs")}
        return values | lists

    @property
    def zone(self) -> str:
        """The time zone of the digest and of quiet hours."""
        return self.time_zone or "UTC"

    @property
    def schedule(self) -> tuple[str, ...]:
        """Everything that decides when a digest is due, except quiet hours."""
        return self.email_frequency, self.digest_time, self.zone

    @property
    def has_digest(self) -> bool:
        """Whether email waits for a daily or weekly time."""
        return self.email_frequency in ("daily", "weekly")

    def mutes(self, kind: str, category: str | None) -> bool:
        """Return whether a type or a category is muted."""
        return kind in self.muted_types or category in self.muted_categories

    def opted_out(self, channel: str) -> tuple[str, ...]:
        """Return the categories that the user has switched off on a channel."""
        return dict(self.opt_outs).get(channel, ())


def changed(before: Preferences, changes: Mapping[str, Any]) -> Preferences:
    """Replace the fields that are given, and then apply `remove` and `add` to the lists."""
    fields = before.fields() | dict(changes)
    added, removed = fields.pop("add", {}), fields.pop("remove", {})
    default_zone = fields.pop("default_time_zone", None)
    for name in sorted({*added, *removed}):
        kept = [it for it in fields.get(name, ()) if it not in removed.get(name, ())]
        fields[name] = tuple(dict.fromkeys([*kept, *added.get(name, ())]))
        if len(fields[name]) > MAX_LIST_ENTRIES:
            problem = f"would make the list longer than {MAX_LIST_ENTRIES} items"
            raise ValidationFailed(Problem(f"add.{name}", problem))
    return _with_zone(before, Preferences.from_fields(fields), default_zone)


def _with_zone(before: Preferences, after: Preferences, default_zone: str | None) -> Preferences:
    """Use the default only for a user who has neither chosen a zone nor had a schedule in UTC."""
    if after.time_zone:
        return after
    if not _has_schedule(before):
        return after._replace(time_zone=default_zone)
    # Release 0.2.0 did not store a choice of UTC, so the schedule that ends was its only trace.
    return after if _has_schedule(after) else after._replace(time_zone=before.zone)


def _has_schedule(preferences: Preferences) -> bool:
    return preferences.has_digest or bool(preferences.quiet_hours)
