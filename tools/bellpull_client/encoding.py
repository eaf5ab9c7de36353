"""Python values as JSON, and the place of one that has no such form."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from bellpull_client.errors import ValidationFailed

MAX_ID_LENGTH = 200


def encode(value: object, place: str = "") -> bytes:
    """`place` is what an error calls the value, as in `notifications.3`."""
    try:
        return _dumps(value).encode()
    except (TypeError, ValueError, RecursionError) as error:
        problem = f"{place or 'payload'}: cannot be written as JSON: {error}"
        with suppress(RecursionError):  # from a value that holds itself
            problem = next(_problems(value, place), problem)
        raise ValidationFailed(problem) from error


def id_text(value: object, name: str) -> str:
    """An id as the service reads it, for where the service is not there to refuse a bad one."""
    plain = json.loads(encode(value, name))
    text = str(plain) if type(plain) is int else plain
    if not isinstance(text, str) or any("\ud800" <= each <= "\udfff" for each in text):
        raise ValidationFailed(f"{name}: must be text or an integer")
    if not text.strip():
        raise ValidationFailed(f"{name}: must not be blank")
    if len(text) > MAX_ID_LENGTH:
        raise ValidationFailed(f"{name}: must have at most {MAX_ID_LENGTH} characters")
    return text


def _dumps(value: object) -> str:
    return json.dumps(value, default=_plain, allow_nan=False)


def _plain(value: object) -> object:
    """JSON for the values that services commonly hold ids, times and amounts in."""
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        return math.ceil(value.total_seconds())
    if isinstance(value, UUID | Decimal):
        return str(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"it holds a value of type {type(value).__name__}")


def _problems(value: Any, place: str) -> Iterator[str]:
    if isinstance(value, Mapping | list | tuple):
        for name, part in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _problems(part, f"{place}.{name}" if place else str(name))
        return
    try:
        _dumps(value)
    except (TypeError, ValueError):
        what = value if isinstance(value, float) else f"a value of type {type(value).__name__}"
        yield f"{place}: {what} cannot be written as JSON"
