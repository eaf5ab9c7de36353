"""The notification fields that a filter or a sort order can name."""

from bellpull.model.api.inputs import snake_case
from bellpull.model.api.notifications import FIELDS

GROUPS = ("actor", "entity")
TIMES = frozenset(name for name in FIELDS if name.endswith(("_at", "_until")))
FLAGS = frozenset({"is_read", "is_seen"})
NUMBERS = frozenset({"progress"})

_STRUCTURED = frozenset({"group", "buttons", "body_spans"})

_ALIASES = {
    "message": "body",
    "link": "action_url",
    "data": "metadata",
    "read": "is_read",
    "related_entity_type": "entity_type",
    "related_entity_id": "entity_id",
}


def field_named(given: str, group: str | None = None) -> str:
    """Resolve a name or alias to a field. `group` is the enclosing `actor` or `entity`, if any."""
    name = snake_case(given)
    name = f"{group}_{name}" if group else _ALIASES.get(name, name)
    if name not in FIELDS:
        raise ValueError(f"{given!a} is not a field of {group or 'a notification'}")
    if name in _STRUCTURED:
        raise ValueError(f"{name} cannot be filtered or sorted by")
    return name


def type_of(field: str) -> type | tuple[type, ...]:
    """Return the type of a field's non-null values."""
    return bool if field in FLAGS else (int, float) if field in NUMBERS else str
