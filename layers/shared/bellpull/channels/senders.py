"""The half of a channel that does I/O. The other half is its `Policy`."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pkgutil import resolve_name
from typing import Any, NamedTuple

from bellpull.model.delivery.policies import POLICIES
from bellpull.model.delivery.records import DatedStatus, Delivery, DeliveryStatus, Reason, Statuses
from bellpull.model.inbox.state import Entry, Head, Owner
from bellpull.runtime.queues import CheckJob, Job


class DueNotification(NamedTuple):
    """A notification to send, and its deliveries: critical ones first, then the newest."""

    entry: Entry
    deliveries: list[Delivery]


class RetryLater(Exception):
    """A sender can accept nothing before an instant. The wait uses up none of a job's attempts."""

    def __init__(self, until: int) -> None:
        super().__init__()
        self.until = until


class Sender(ABC):
    """Sends what the outbox has found to be due for one user."""

    @abstractmethod
    def send(self, owner: Owner, head: Head, due: Sequence[DueNotification]) -> Statuses:
        """Send notifications, given newest first, and return the status of each delivery.

        After an exception, all of them stay pending and the job is retried.
        """

    def worker_job(self, job: CheckJob) -> Job | None:
        """Return a job for the channel's own workers, or None to send in the timer's worker."""
        return None

    def skip_reason(self, owner: Owner) -> Reason | None:
        """For `explain`: return why the channel cannot reach a user now, if it cannot."""
        return None

    def status_without_delivery(
        self, owner: Owner, fields: Mapping[str, Any]
    ) -> DatedStatus | None:
        """For `explain`: return the status of a notification that bypasses the outbox."""
        return None


def sender_for(channel: str) -> Sender:
    """Return a channel's sender. A function imports only the senders that it uses."""
    sender: Sender = resolve_name(POLICIES[channel].sender)()
    return sender


def same_status(due: Sequence[DueNotification], status: DeliveryStatus) -> Statuses:
    """Return one status for every delivery of these notifications."""
    return {delivery.id: status for it in due for delivery in it.deliveries}
