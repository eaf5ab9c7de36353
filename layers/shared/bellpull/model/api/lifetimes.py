"""The input fields that set when a notification is sent and when it expires."""

import math
from contextlib import suppress
from typing import Annotated, Self

from pydantic import BeforeValidator, WithJsonSchema, model_validator

from bellpull.model.api.inputs import Input, Instant
from bellpull.model.errors import Problem, ValidationFailed
from bellpull.model.inbox.counters import rounded_expiry
from bellpull.model.times import DAY, MINUTE, SECOND

_SENDER_CLOCK_LEEWAY = 5 * MINUTE


def _milliseconds(seconds: object) -> int:
    with suppress(ValueError, OverflowError):
        if (amount := math.ceil(float(str(seconds)) * SECOND)) > 0:
            return amount
    raise ValueError("must be a number of seconds above 0")


Lifetime = Annotated[
    int, BeforeValidator(_milliseconds), WithJsonSchema({"type": "number", "exclusiveMinimum": 0})
]


class Expiring(Input):
    """An expiry, either as a time or as a number of seconds after delivery."""

    expires_at: Instant | None = None
    expires_in: Lifetime | None = None

    @model_validator(mode="after")
    def _has_one_expiry(self) -> Self:
        if self.expires_at is not None and self.expires_in is not None:
            self.reject("expires_in", "cannot be used together with `expires_at`")
        return self

    def expiry(self, delivery: int, retention_days: int, *, path: str = "") -> int:
        """Return when a notification expires if it is delivered at the instant `delivery`.

        An expiry that is not after the delivery, or is beyond the retention period, is rejected.
        """
        latest = delivery + retention_days * DAY
        field, wanted = "expires_at", latest if self.expires_at is None else self.expires_at
        if self.expires_in:
            field, wanted = "expires_in", delivery + self.expires_in
        if wanted <= delivery:
            raise ValidationFailed(Problem(path + field, "must be in the future"))
        if wanted > rounded_expiry(latest, delivery) + _SENDER_CLOCK_LEEWAY:
            problem = f"must be at most {retention_days} days away"
            raise ValidationFailed(Problem(path + field, problem))
        return min(wanted, latest)


class Scheduled(Expiring):
    """An expiry, and a time at which to send."""

    send_at: Instant | None = None

    def start(self, now: int) -> int:
        """Return when to send. A past `send_at` means now, so that a late retry still succeeds."""
        if self.send_at is None or self.send_at <= now:
            return now
        if self.send_at > now + 366 * DAY:
            raise ValidationFailed(Problem("send_at", "must be at most a year ahead"))
        if self.expires_at is not None and self.expires_at <= self.send_at:
            raise ValidationFailed(Problem("expires_at", "must be after `send_at`"))
        return self.send_at
