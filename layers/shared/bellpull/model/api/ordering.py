"""The sort order of a list, and the cursors that mark a position in it."""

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
# Text is sorted by this many characters, because a cursor holds the values and must fit in a URL.
SORTED_CHARACTERS = 500
_CHECKSUM_LENGTH = 16

# Each direction maps to (descending, nulls first). Null sorts as the largest value, unless the
# direction says where nulls go.
_DIRECTIONS = {
    "asc": (False, False),
    "asc_nulls_first": (False, True),
    "asc_nulls_last": (False, False),
    "desc": (True, True),
    "desc_nulls_first": (True, True),
    "desc_nulls_last": (True, False),
}

Position = tuple[Any, ...]
"""A notification's value for each sort key. The last value is its id."""


class SortKey(NamedTuple):
    field: str
    descending: bool
    nulls_first: bool = False


class Order:
    """A list of sort keys. The last key is always the id, so no two notifications tie."""

    def __init__(self, *keys: SortKey) -> None:
        # Ids are unique and in creation order, so keys after `id` or `created_at` have no effect.
        last = next((key for key in keys if key.field in ("id", "created_at")), None)
        leading = keys[: keys.index(last)] if last else keys
        self.keys = (*leading, SortKey("id", descending=last.descending if last else True))

    @classmethod
    def parse(cls, source: object) -> "Order":
        """Parse `order_by`. An invalid value raises `ValueError`."""
        parts = source if isinstance(source, list) else [source]
        keys = [key for part in parts for key in _keys(part, None)]
        if len(keys) > MAX_KEYS:
            raise ValueError(f"must have at most {MAX_KEYS} fields")
        return cls(*keys)

    @property
    def is_by_id(self) -> bool:
        """Whether the table already holds notifications in this order."""
        return len(self.keys) == 1

    def position(self, notification: Mapping[str, Any]) -> Position:
        values = (notification[key.field] for key in self.keys)
        return tuple(it[:SORTED_CHARACTERS] if isinstance(it, str) else it for it in values)

    def compare(self, one: Position, other: Position) -> int:
        """Return -1 if `one` comes first, 1 if `other` does, and 0 if they are equal."""
        for key, left, right in zip(self.keys, one, other, strict=True):
            if left == right:
                continue
            if left is None or right is None:
                return -1 if (left is None) is key.nulls_first else 1
            return -1 if (left > right) is key.descending else 1
        return 0

    def cursor(self, owner: Owner, position: Position) -> str:
        """Encode a position as a cursor that is valid only for this inbox and this order."""
        encoded = urlsafe_b64encode(to_json(position).encode()).decode().rstrip("=")
        return encoded + self._checksum(owner, encoded)

    def read_cursor(self, owner: Owner, cursor: str) -> Position | None:
        """Decode a cursor. Return None if it is corrupt, or is for another inbox or order.

        The checksum needs no secret: a forged cursor can only move within the caller's own inbox.
        """
        encoded, checksum = cursor[:-_CHECKSUM_LENGTH], cursor[-_CHECKSUM_LENGTH:]
        if checksum != self._checksum(owner, encoded):
            return None
        try:
            *values, last_id = position = tuple(json.loads(urlsafe_b64decode(encoded + "==")))
            is_valid = ids.is_notification_id(last_id) and all(
                value is None or isinstance(value, fields.type_of(key.field))
                for key, value in zip(self.keys[:-1], values, strict=True)
            )
        except (ValueError, TypeError, RecursionError):
            return None
        return position if is_valid else None

    def _checksum(self, owner: Owner, encoded: str) -> str:
        return ids.digest(owner, self.keys, encoded)[:_CHECKSUM_LENGTH]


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
