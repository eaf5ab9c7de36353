"""The time, and how much of it the running invocation has left."""

import math
import random
import time
from collections.abc import Iterator

from bellpull.model.errors import Unavailable

_MAX_ATTEMPTS = 100
_FIRST_PAUSE = 0.02
_LONGEST_PAUSE = 1.0

# A Lambda process runs one invocation at a time, and all of its threads share the deadline.
_deadline = math.inf


def now() -> int:
    """Give the present instant in milliseconds."""
    return time.time_ns() // 1_000_000


def sleep(seconds: float) -> None:
    """Wait."""
    time.sleep(seconds)


def allow(seconds: float) -> None:
    """Set the deadline."""
    global _deadline  # noqa: PLW0603
    _deadline = time.monotonic() + seconds


def seconds_left() -> float:
    """Tell how long it is until the deadline."""
    return _deadline - time.monotonic()


def attempts() -> Iterator[int]:
    """Count attempts, with a growing random pause between them, and raise when they run out."""
    for attempt in range(_MAX_ATTEMPTS):
        yield attempt
        sleep(random.uniform(0, min(_LONGEST_PAUSE, _FIRST_PAUSE * 2**attempt)))  # noqa: S311
    raise Unavailable("The table is too busy. Try again.")
