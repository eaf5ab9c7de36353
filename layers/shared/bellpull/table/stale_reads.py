"""Reading again until the table has caught up."""

from collections.abc import Callable
from typing import TypeVar

from bellpull.runtime import clock, telemetry

Result = TypeVar("Result")


class StaleRead(Exception):
    """What was read is out of date: a commit has changed it, or has not yet reached all of it."""


def retry(attempt: Callable[[], Result], *, metric: telemetry.Metric | None = None) -> Result:
    """Repeat an attempt, with backoff, while it raises `StaleRead`. `metric` counts the repeats."""
    attempts = clock.attempts()
    while True:
        next(attempts)
        try:
            return attempt()
        except StaleRead:
            if metric:
                telemetry.add(metric)
