"""What an entry says, as the JSON text that is stored. All of it is part of the table's format."""

import json
from typing import Any

DEFAULTS: dict[str, Any] = {"type": "system", "color": "default"}
"""These values are left out, as are null and empty metadata."""

# What is stored beside the fields, and never shown.
GENERATED_TITLE = "title_made"
"""The title is not the sender's."""
MARKS = "marks"
"""The body's spans, each with its length in place of its text."""
SEQUENCE = "sequence"
"""That of the latest update which had one."""
REVISION = "send_revision"
"""How many of its send's updates it has had."""

_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), allow_nan=False).encode
_decode = json.JSONDecoder().raw_decode


def to_json(value: object) -> str:
    """Write JSON as compactly as it can be written."""
    return _encode(value)


def to_content(fields: dict[str, Any]) -> str:
    """Write fields for storage."""
    return to_json({name: it for name, it in fields.items() if it not in (DEFAULTS.get(name), {})})


def read(content: str) -> dict[str, Any]:
    """Give the fields that are stored."""
    fields: dict[str, Any] = _decode(content)[0]
    return fields
