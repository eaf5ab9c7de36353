"""The current time, the running invocation's deadline, and retry backoff."""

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
    """Return the current instant, in milliseconds since the Unix epoch."""
    return time.time_ns() // 1_000_000


def sleep(seconds: float) -> None:
    time.sleep(seconds)


def allow(seconds: float) -> None:
    """Set the deadline to this many seconds from now."""
    global _deadline  # noqa: PLW0603
    _deadline = time.monotonic() + seconds


def seconds_left() -> float:
    """Return the time until the deadline."""
    return _deadline - time.monotonic()


def attempts() -> Iterator[int]:
    """Yield attempt numbers with jittered exponential backoff, then raise `Unavailable`."""
    for attempt in range(_MAX_ATTEMPTS):
        yield attempt
        sleep(random.uniform(0, min(_LONGEST_PAUSE, _FIRST_PAUSE * 2**attempt)))  # noqa: S311
    raise Unavailable("The table is too busy. Try again.")
