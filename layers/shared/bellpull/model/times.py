"""Instants: whole milliseconds since 1970 internally, and RFC 3339 text in the API."""

import re
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from time import gmtime, strftime

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
# A "+" that was not escaped in a query string arrives as a space.
_LOST_PLUS = re.compile(r"(?<=:\d\d)(\.\d+)? (?=\d\d:?\d\d$)")


def to_text(instant: int) -> str:
    """Format an instant in UTC. The width is fixed, so the strings sort chronologically."""
    return strftime("%Y-%m-%dT%H:%M:%S", gmtime(instant // SECOND)) + f".{instant % SECOND:03}Z"


# Expiries are rounded, so the notifications on a page have few distinct ones.
expiry_text = lru_cache(maxsize=256)(to_text)


def from_text(text: object) -> float:
    """Parse a time with an offset, or a date as midnight UTC. The result can be fractional."""
    hint = "must be a time with an offset, as in 2030-01-31T09:00:00Z, or a date, as in 2030-01-31"
    if not isinstance(text, str):
        raise ValueError(hint)
    if _DATE.fullmatch(text):
        text += "T00:00:00Z"
    try:
        moment = datetime.fromisoformat(_LOST_PLUS.sub(r"\1+", text.upper()))
    except ValueError:
        raise ValueError(hint) from None
    if moment.tzinfo is None:
        raise ValueError(hint)
    return (moment - _UNIX_EPOCH) / timedelta(milliseconds=1)


def round_up(instant: int, step: int) -> int:
    """Round an instant up to a multiple of `step`."""
    return -(-instant // step) * step
