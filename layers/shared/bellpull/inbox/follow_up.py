"""Follow-up work: the only place where a commit triggers other work, which is only queued."""

from collections.abc import Iterable, Sequence

from bellpull.inbox import erasure
from bellpull.model.delivery.policies import Wait
from bellpull.model.delivery.records import DeliveryQueue
from bellpull.model.inbox import delivery_rules
from bellpull.model.inbox.state import IN_FLIGHT, Change, EventType, Head, Owner
from bellpull.runtime import queues, settings, timers
from bellpull.runtime.queues import CheckJob, PublishJob, WakeJob
from bellpull.table import answers, inbox_items
from bellpull.table.stream import HeadRecord


def request(records: Sequence[HeadRecord]) -> None:
    """Queue all the work that these commits require. Each job is safe to run twice."""
    erasure.request(records)
    timers.set_all(
        # Wait until the snoozed entry is readable, or the job would find nothing to wake.
        wake_job(record.partition, entry_id, max(change.until, record.head.clock + IN_FLIGHT))
        for record in records
        for change in record.head.changes
        if change.until
        for entry_id in change.ids
    )
    timers.set_all(
        _first_check(record, queue) for record in records for queue in record.head.delivery_queues
    )
    queues.send(
        publish_job(record.owner, record.head.clock, published)
        for record in records
        if record.owner and (published := list(filter(_is_published, record.head.changes)))
    )


def wake_job(partition: str, entry_id: str, at: int) -> WakeJob:
    """Return the job that ends a snooze."""
    return WakeJob(kind="wake", at=at, partition=partition, id=entry_id)


def check_job(partition: str, queue: DeliveryQueue, *, at: int, through: int) -> CheckJob:
    """Return a job that checks a delivery queue for the deliveries that arrived by `through`."""
    return CheckJob(kind="lane", at=at, partition=partition, lane=queue, through=through)


def wait_of(head: Head, queue: DeliveryQueue, entry_id: str) -> Wait:
    """Return when a pending delivery is due under this stack's settings."""
    return delivery_rules.wait(head, queue, entry_id, settings.number)


def _first_check(record: HeadRecord, queue: DeliveryQueue) -> CheckJob:
    head = record.head
    arrivals = [it.ids[0] for it in head.changes if it.event is EventType.CREATED]
    if not arrivals:
        return check_job(record.partition, queue, at=head.clock, through=head.clock)
    at, reason = wait_of(head, queue, arrivals[0])
    # Deliveries that are held until the same time produce identical jobs, and Scheduler keeps one.
    through = head.clock if reason == "delay" else max(at, head.clock)
    return check_job(record.partition, queue, at=at, through=through)


def publish_job(owner: Owner, committed_at: int, changes: Iterable[Change]) -> PublishJob:
    """Return the job that publishes changes to the event bus."""
    return PublishJob(
        kind="publish",
        org_id=owner.org_id,
        user_id=owner.user_id,
        committed_at=committed_at,
        changes=[
            {
                name: value
                for name, value in inbox_items.from_change(change).items()
                if value is not None
            }
            for change in changes
        ],
    )


def _is_published(change: Change) -> bool:
    # An answer is published if its commit saved a copy, even if the setting has since changed.
    return change.event is EventType.ANSWERED or answers.publishes(change.event)
