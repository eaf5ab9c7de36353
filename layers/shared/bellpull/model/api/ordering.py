"""The order of a list, and cursors that mark a place in it."""

import json
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Mapping
from typing import Any, NamedTuple

from bellpull.model import ids
from bellpull.model.api import fields
from bellpull.model.api.inputs import snake_case
from bellpull.model.content.contents import to_json
from bellpull.model.inbox.state import Owner

MAX_KEYS = 5
# A cursor carries the values that it was sorted by, and has to fit in a URL.
SORTED_CHARACTERS = 500
_CHECK_DIGITS = 16

# Whether each direction descends, and whether its nulls come first. Null is the largest value
# unless the direction says otherwise.
_DIRECTIONS = {
    "asc": (False, False),
    "asc_nulls_first": (False, True),
    "asc_nulls_last": (False, False),
    "desc": (True, True),
    "desc_nulls_first": (True, True),
    "desc_nulls_last": (True, False),
}

Position = tuple[Any, ...]
"""A notification's value for each key of an order. The last is its id."""


class SortKey(NamedTuple):
    """One field to sort by."""

    field: str
    descending: bool
    nulls_first: bool = False


class Order:
    """Keys that end with the id, so that no two notifications tie."""

    def __init__(self, *keys: SortKey) -> None:
        # Ids follow the time of creation exactly, so nothing after either can matter.
        last = next((key for key in keys if key.field in ("id", "created_at")), None)
        leading = keys[: keys.index(last)] if last else keys
        self.keys = (*leading, SortKey("id", descending=last.descending if last else True))

    @classmethod
    def parse(cls, source: object) -> "Order":
        """Read `order_by`. A bad one raises `ValueError`."""
        parts = source if isinstance(source, list) else [source]
        keys = [key for part in parts for key in _keys(part, None)]
        if len(keys) > MAX_KEYS:
            raise ValueError(f"must have at most {MAX_KEYS} fields")
        return cls(*keys)

    @property
    def is_by_id(self) -> bool:
        """Whether the table already holds notifications in this order."""
        return len(self.keys) == 1

    def position(self, row: Mapping[str, Any]) -> Position:
        """Give a notification's place."""
        values = (row[key.field] for key in self.keys)
        return tuple(it[:SORTED_CHARACTERS] if isinstance(it, str) else it for it in values)

    def compare(self, one: Position, other: Position) -> int:
        """Give -1 if `one` comes first, 1 if `other` does, and 0 for the same place."""
        for key, mine, theirs in zip(self.keys, one, other, strict=True):
            if mine == theirs:
                continue
            if mine is None or theirs is None:
                return -1 if (mine is None) is key.nulls_first else 1
            return -1 if (mine > theirs) is key.descending else 1
        return 0

    def cursor(self, owner: Owner, position: Position) -> str:
        """Write a place so that it is of use only in this inbox and this order."""
        place = urlsafe_b64encode(to_json(position).encode()).decode().rstrip("=")
        return place + self._check(owner, place)

    def read_cursor(self, owner: Owner, cursor: str) -> Position | None:
        """Read a place, or give None if the cursor is damaged or from elsewhere.

        The check digits are no secret: a made-up cursor can only move within the caller's inbox.
        """
        place, check = cursor[:-_CHECK_DIGITS], cursor[-_CHECK_DIGITS:]
        if check != self._check(owner, place):
            return None
        try:
            *values, last = position = tuple(json.loads(urlsafe_b64decode(place + "==")))
            fits = ids.is_notification_id(last) and all(
                value is None or isinstance(value, fields.type_of(key.field))
                for key, value in zip(self.keys[:-1], values, strict=True)
            )
        except (ValueError, TypeError, RecursionError):
            return None
        return position if fits else None

    def _check(self, owner: Owner, place: str) -> str:
        return ids.digest(owner, self.keys, place)[:_CHECK_DIGITS]


def _keys(source: object, group: str | None) -> list[SortKey]:
    if not isinstance(source, dict):
        raise ValueError('must be a list of objects such as {"created_at": "desc"}')
    keys = []
    for name, value in source.items():
        if group is None and name in fields.GROUPS:
            keys += _keys(value, name)
            continue
        field = fields.field_named(name, group)
        if field == "metadata":
            raise ValueError("metadata has no order")
        direction = _DIRECTIONS.get(snake_case(str(value)).lower())
        if direction is None:
            raise ValueError(f"{field} takes one of {', '.join(_DIRECTIONS)}")
        keys.append(SortKey(field, *direction))
    return keys
