"""An entry's content as stored JSON text. Everything here is part of the table's format."""

import json
from typing import Any

DEFAULTS: dict[str, Any] = {"type": "system", "color": "default"}
"""A field is not stored if it has its default: one of these, or else null or empty metadata."""

# Internal attributes that are stored with the fields and never returned by the API.
GENERATED_TITLE = "title_made"
"""Set if Bellpull generated the title because the sender provided none."""
MARKS = "marks"
"""The body's spans, each with its length in place of its text."""
SEQUENCE = "sequence"
"""The `sequence` of the latest update that had one."""
REVISION = "send_revision"
"""How many of its send's updates have been applied to the entry."""

_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), allow_nan=False).encode
_decode = json.JSONDecoder().raw_decode


def to_json(value: object) -> str:
    """Serialise to compact JSON, without escaping non-ASCII characters."""
    return _encode(value)


def to_content(fields: dict[str, Any]) -> str:
    """Serialise fields for storage, omitting those that have their default value."""
    return to_json({name: it for name, it in fields.items() if it not in (DEFAULTS.get(name), {})})


def read(content: str) -> dict[str, Any]:
    """Parse stored content. Omitted defaults are not filled in."""
    fields: dict[str, Any] = _decode(content)[0]
    return fields
