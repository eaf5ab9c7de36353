"""How a request changes a user's preferences."""

from collections.abc import Mapping
from typing import Any

from bellpull.model.errors import Problem, ValidationFailed
from bellpull.model.inbox.state import Preferences

MAX_LIST_ENTRIES = 50


def changed(before: Preferences, changes: Mapping[str, Any]) -> Preferences:
    """Replace the fields that are given, and then apply `remove` and `add` to the lists."""
    fields = dict(changes)
    added, removed = fields.pop("add", {}), fields.pop("remove", {})
    default_zone = fields.pop("default_time_zone", None)
    after = before._replace(**fields)
    for name in sorted({*added, *removed}):
        kept = [it for it in getattr(after, name) if it not in removed.get(name, ())]
        entries: Any = tuple(dict.fromkeys([*kept, *added.get(name, ())]))
        if len(entries) > MAX_LIST_ENTRIES:
            problem = f"would make the list longer than {MAX_LIST_ENTRIES} items"
            raise ValidationFailed(Problem(f"add.{name}", problem))
        after = after._replace(**{name: entries})
    return _with_zone(before, after, default_zone)


def _with_zone(before: Preferences, after: Preferences, default_zone: str | None) -> Preferences:
    """Use the default only for a user who has neither chosen a zone nor had a schedule in UTC."""
    if after.time_zone:
        return after
    if not _has_schedule(before):
        return after._replace(time_zone=default_zone)
    # Release 0.2.0 did not store a choice of UTC, so the schedule that ends was its only trace.
    return after if _has_schedule(after) else after._replace(time_zone=before.zone)


def _has_schedule(preferences: Preferences) -> bool:
    return preferences.email_frequency in ("daily", "weekly") or bool(preferences.quiet_hours)
