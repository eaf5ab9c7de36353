"""The ids that Bellpull generates, and validation of the ids that callers supply."""

import json
import re
from hashlib import sha256

DIGITS = "0123456789abcdef"
MAX_LENGTH = 200
RANDOM_BYTES = 6
NO_NOTIFICATION = "ntf_" + "0" * 24
"""The id in an idempotency record for which no notification was created."""

_NOTIFICATION = re.compile(r"ntf_[0-9a-f]{24}")
_sorted_json = json.JSONEncoder(sort_keys=True).encode
_SURROGATE = re.compile("[\ud800-\udfff]")


def notification_id(instant: int, random: bytes) -> str:
    """Return an id that sorts by its instant."""
    return f"ntf_{instant:012x}{random.hex()}"


def is_notification_id(text: str) -> bool:
    """Return whether the text has the format of a notification id."""
    return _NOTIFICATION.fullmatch(text) is not None


def instant_of(notification: str) -> int:
    """Return the creation instant that is encoded in a notification id."""
    return int(notification[4:16], 16)


def just_below(notification: str) -> str:
    """Return an inclusive upper bound that covers every older id, but not this one."""
    return notification[:-1] + chr(ord(notification[-1]) - 1)


def just_above(notification: str) -> str:
    """Return an inclusive lower bound that covers every newer id, but not this one."""
    return notification + "!"


def given_id(value: object) -> str:
    """Accept non-blank text of up to 200 characters, or an integer, which is converted to text."""
    text = str(value) if type(value) is int else value
    if not isinstance(text, str) or _SURROGATE.search(text):
        raise ValueError("must be text or an integer")
    if not text.strip():
        raise ValueError("must not be blank")
    if len(text) > MAX_LENGTH:
        raise ValueError(f"must have at most {MAX_LENGTH} characters")
    return text


def digest(*parts: object) -> str:
    """Hash JSON values to 40 hex digits. Moving text from one part to another changes the hash."""
    return sha256(_sorted_json(parts).encode()).hexdigest()[:40]
