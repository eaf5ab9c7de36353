"""The channels, and the pure half of each: whether it is wanted, and when it is due."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

from bellpull.model.delivery import schedules
from bellpull.model.delivery.preferences import Preferences
from bellpull.model.delivery.records import DeliveryQueue, Reason
from bellpull.model.times import MINUTE

# Flags in a notification's stored content.
SEND_EMAIL = "mailed"
NO_PUSH = "unpushed"

Settings = Callable[[Any], int]
"""Returns one of the stack's numeric settings by its name."""


class Wait(NamedTuple):
    """When a delivery is due, and what it waits for until then."""

    until: int
    reason: Literal["delay", "digest", "quiet_hours"]


class Policy:
    """By default, a channel delivers every notification once, if it is unread after `delay`.

    When one delivery is due, the user's other pending ones on the channel are sent with it.
    Muting, opt-outs by category, quiet hours and `critical` apply on top, alike for all channels.
    """

    needs_device = False
    """Whether a user who has no device gets no delivery at all."""
    survives_replacement = True
    """Whether a pending delivery passes to a replacement that did not request the channel."""
    repeats_on_waking = False
    """Whether the end of a snooze makes a new delivery."""

    def __init__(self, sender: str, *, delay: int = 0) -> None:
        """`sender` is the `module:Class` of the channel's `Sender`, imported on first use."""
        self.sender = sender
        self.delay = delay

    def is_requested(self, fields: Mapping[str, Any]) -> bool:
        """Return whether a notification's stored content asks for this channel."""
        return True

    def is_switched_off(self, preferences: Preferences) -> bool:
        """Return whether the user has opted out of the whole channel."""
        return False

    def wait(
        self, arrived: int, rescheduled: int, preferences: Preferences, settings: Settings
    ) -> Wait:
        """Return when a delivery is due. A later arrival is never due before an earlier one."""
        return Wait(arrived + self.delay, "delay")

    def why_no_delivery(self, fields: Mapping[str, Any] | None) -> Reason:
        """Explain a notification that has no delivery. `fields` is None if it is gone."""
        return "not_asked"


class _EmailPolicy(Policy):
    def is_requested(self, fields: Mapping[str, Any]) -> bool:
        return SEND_EMAIL in fields

    def is_switched_off(self, preferences: Preferences) -> bool:
        return preferences.email_frequency == "never"

    def wait(
        self, arrived: int, rescheduled: int, preferences: Preferences, settings: Settings
    ) -> Wait:
        if not preferences.has_digest:
            return Wait(arrived + settings("EMAIL_DELAY_MINUTES") * MINUTE, "delay")
        frequency, time, zone = preferences.schedule
        since = max(arrived, rescheduled)
        return Wait(schedules.next_time(since, time, zone, weekly=frequency == "weekly"), "digest")


class _PushPolicy(Policy):
    needs_device = True
    # Push is on by default, so a replacement without it means that the sender wants none.
    survives_replacement = False
    repeats_on_waking = True

    def is_requested(self, fields: Mapping[str, Any]) -> bool:
        return NO_PUSH not in fields

    def why_no_delivery(self, fields: Mapping[str, Any] | None) -> Reason:
        if fields is None:
            return "gone"
        return "no_device" if self.is_requested(fields) else "not_asked"


POLICIES: dict[str, Policy] = {
    "email": _EmailPolicy("bellpull.channels.email.digests:EmailSender"),
    "push": _PushPolicy("bellpull.channels.push.planning:PushSender"),
}
"""Every channel, by the name that its deliveries are stored under."""


def queues(*, critical: bool) -> tuple[DeliveryQueue, ...]:
    """Return the ordinary or the critical delivery queue of every channel."""
    return tuple(DeliveryQueue.of(channel, critical) for channel in POLICIES)
