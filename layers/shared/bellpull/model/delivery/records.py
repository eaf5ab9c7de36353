"""What is stored about a notification's delivery on a channel."""

from typing import Literal, NamedTuple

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


class DeliveryQueue(str):
    """A channel's ordinary or critical queue in one inbox. Its oldest delivery is due first."""

    @classmethod
    def of(cls, channel: str, critical: bool) -> "DeliveryQueue":
        """Return one of a channel's two queues."""
        return cls(f"critical_{channel}" if critical else channel)

    @property
    def channel(self) -> str:
        """The channel that sends its deliveries."""
        return self.removeprefix("critical_")

    @property
    def is_critical(self) -> bool:
        """Whether its deliveries are sent at once."""
        return self != self.channel


class DeliveryStatus(NamedTuple):
    """The outcome of a delivery so far."""

    outcome: Outcome = "waiting"
    reason: Reason | None = None
    via: str | None = None
    """The id of another delivery that this one was merged into. That one has the outcome."""

    @classmethod
    def skipped(cls, reason: Reason) -> "DeliveryStatus":
        """Return the status of a delivery that was not sent."""
        return cls("skipped", reason)


Statuses = dict[str, DeliveryStatus]
"""By the id of the delivery."""
DatedStatus = tuple[DeliveryStatus, int | None]
"""A status, and when it was decided."""


class Delivery(NamedTuple):
    """One notification on one channel: first pending, then the delivery record. It has no text."""

    id: str
    """The notification's id."""
    queue: DeliveryQueue
    keep_until: int
    index_name: str | None = None
    """The name of the key index item, if the notification has a key."""
    held: bool = False
    """Whether it arrived in quiet hours."""
    status: DeliveryStatus = DeliveryStatus()
    decided_at: int | None = None
    pushed_to: frozenset[str] = frozenset()
    is_pending: bool = True
