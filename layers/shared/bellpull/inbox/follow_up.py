"""The one place where a change leads to other work. It only queues that work."""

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
    """Queue all that these commits call for. Each job is safe to run twice."""
    erasure.request(records)
    timers.set_all(
        # Not before the snooze has reached its entry, or the job would find nothing to wake.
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
    """Describe the end of a snooze."""
    return WakeJob(kind="wake", at=at, partition=partition, id=entry_id)


def check_job(partition: str, queue: DeliveryQueue, *, at: int, through: int) -> CheckJob:
    """Describe a look at a lane, on behalf of all that has arrived by an instant."""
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
    # All that is held until one time has the same job, and Scheduler keeps one of those.
    through = head.clock if reason == "delay" else max(at, head.clock)
    return check_job(record.partition, queue, at=at, through=through)


def publish_job(owner: Owner, committed_at: int, changes: Iterable[Change]) -> PublishJob:
    """Describe changes that are to go on the event bus."""
    return PublishJob(
        kind="publish",
        org_id=owner.org_id,
        user_id=owner.user_id,
        committed_at=committed_at,
        changes=[
            {name: it for name, it in inbox_items.from_change(each).items() if it is not None}
            for each in changes
        ],
    )


def _is_published(change: Change) -> bool:
    # An answer goes if its commit made a copy, whatever the stack's setting has become since.
    return change.event is EventType.ANSWERED or answers.publishes(change.event)
