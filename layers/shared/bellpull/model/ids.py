"""The ids that Bellpull makes, and the rule for those that it is given."""

import json
import re
from hashlib import sha256

DIGITS = "0123456789abcdef"
MAX_LENGTH = 200
RANDOM_BYTES = 6
NO_NOTIFICATION = "ntf_" + "0" * 24
"""In a receipt: no notification was made."""

_NOTIFICATION = re.compile(r"ntf_[0-9a-f]{24}")
_in_order = json.JSONEncoder(sort_keys=True).encode
_SURROGATE = re.compile("[\ud800-\udfff]")


def notification_id(instant: int, random: bytes) -> str:
    """Make an id that sorts by its instant."""
    return f"ntf_{instant:012x}{random.hex()}"


def is_notification_id(text: str) -> bool:
    """Tell whether Bellpull could have made this id."""
    return _NOTIFICATION.fullmatch(text) is not None


def instant_of(notification: str) -> int:
    """Tell when a notification was created."""
    return int(notification[4:16], 16)


def just_below(notification: str) -> str:
    """Give an inclusive upper bound that takes in every older id, and not this one."""
    return notification[:-1] + chr(ord(notification[-1]) - 1)


def just_above(notification: str) -> str:
    """Give an inclusive lower bound that takes in every newer id, and not this one."""
    return notification + "!"


def given_id(value: object) -> str:
    """Accept any non-blank text up to 200 characters, or an integer as its digits."""
    text = str(value) if type(value) is int else value
    if not isinstance(text, str) or _SURROGATE.search(text):
        raise ValueError("must be text or an integer")
    if not text.strip():
        raise ValueError("must not be blank")
    if len(text) > MAX_LENGTH:
        raise ValueError(f"must have at most {MAX_LENGTH} characters")
    return text


def digest(*parts: object) -> str:
    """Hash JSON values to 40 hex digits. No way of moving text between the parts collides."""
    return sha256(_in_order(parts).encode()).hexdigest()[:40]
