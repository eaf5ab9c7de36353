"""What is stored of a notification's way out by mail or web push."""

from enum import StrEnum
from typing import Literal, NamedTuple

Channel = Literal["email", "push"]
Outcome = Literal["sent", "waiting", "skipped", "failed"]
Reason = Literal[
    # Waiting
    "delay",
    "digest",
    "quiet_hours",
    "queued",
    # Skipped
    "not_asked",
    "already_read",
    "snoozed",
    "replaced",
    "gone",
    "muted",
    "opted_out",
    "no_sender",
    "no_address",
    "inactive",
    "bounced",
    "complained",
    "no_device",
    # Failed
    "refused",
    "gave_up",
]


class DeliveryQueue(StrEnum):
    """Where a dispatch waits. Within a lane, none is due before an older one."""

    EMAIL = "email"
    PUSH = "push"
    CRITICAL_EMAIL = "critical_email"
    CRITICAL_PUSH = "critical_push"

    @classmethod
    def of(cls, channel: Channel, critical: bool) -> "DeliveryQueue":
        """Pick one."""
        return cls(f"critical_{channel}" if critical else channel)

    @property
    def channel(self) -> Channel:
        """How its dispatches go out."""
        return "email" if self.endswith("email") else "push"

    @property
    def is_critical(self) -> bool:
        """Whether they go at once."""
        return self != self.channel


class DeliveryStatus(NamedTuple):
    """What has become of a dispatch."""

    outcome: Outcome = "waiting"
    reason: Reason | None = None
    via: str | None = None
    """The dispatch whose mail or push stands for this one too, and which has the outcome."""

    @classmethod
    def skipped(cls, reason: Reason) -> "DeliveryStatus":
        """Say why nothing went out."""
        return cls("skipped", reason)


class Delivery(NamedTuple):
    """One notification's way out by one channel, and then the record of it. It holds no text."""

    id: str
    """The notification's."""
    queue: DeliveryQueue
    keep_until: int
    index_name: str | None = None
    """The name of the pointer of the notification's key."""
    held: bool = False
    """It arrived in quiet hours."""
    status: DeliveryStatus = DeliveryStatus()
    decided_at: int | None = None
    pushed_to: frozenset[str] = frozenset()
    is_pending: bool = True
