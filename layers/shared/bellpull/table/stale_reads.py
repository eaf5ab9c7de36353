"""Reading again until the table has caught up."""

from collections.abc import Callable
from typing import TypeVar

from bellpull.runtime import clock

Result = TypeVar("Result")


class StaleRead(Exception):
    """What was read is out of date: a commit has changed it, or has not yet reached all of it."""


def retry(attempt: Callable[[], Result], *, on_stale: Callable[[], None] = lambda: None) -> Result:
    """Repeat an attempt, with backoff, for as long as it raises `StaleRead`."""
    attempts = clock.attempts()
    while True:
        next(attempts)
        try:
            return attempt()
        except StaleRead:
            on_stale()
