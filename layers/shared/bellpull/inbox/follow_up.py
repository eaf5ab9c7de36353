"""The one place where a change leads to other work. It only queues that work."""

from collections.abc import Iterable, Sequence

from bellpull.inbox import erasure
from bellpull.model.delivery.records import Lane
from bellpull.model.inbox import delivery_rules
from bellpull.model.inbox.state import IN_FLIGHT, Change, Event, Head, Owner
from bellpull.model.times import MINUTE
from bellpull.runtime import queues, settings, timers
from bellpull.runtime.queues import LaneJob, PublishJob, WakeJob
from bellpull.table import answers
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
    timers.set_all(_first_look(record, lane) for record in records for lane in record.head.lanes)
    queues.send(
        publish_job(record.owner, record.head.clock, published)
        for record in records
        if record.owner and (published := list(filter(_is_published, record.head.changes)))
    )


def wake_job(partition: str, entry_id: str, at: int) -> WakeJob:
    """Describe the end of a snooze."""
    return WakeJob(kind="wake", at=at, partition=partition, id=entry_id)


def lane_job(partition: str, lane: Lane, *, at: int, through: int) -> LaneJob:
    """Describe a look at a lane, on behalf of all that has arrived by an instant."""
    return LaneJob(kind="lane", at=at, partition=partition, lane=lane, through=through)


def wait_of(head: Head, lane: Lane, entry_id: str) -> delivery_rules.Wait:
    """Tell when something in a lane is due in this stack."""
    return delivery_rules.wait(
        head, lane, entry_id, settings.number("EMAIL_DELAY_MINUTES") * MINUTE
    )


def _first_look(record: HeadRecord, lane: Lane) -> LaneJob:
    head = record.head
    arrivals = [it.ids[0] for it in head.changes if it.event is Event.CREATED]
    if not arrivals:
        return lane_job(record.partition, lane, at=head.clock, through=head.clock)
    at, reason = wait_of(head, lane, arrivals[0])
    # All that is held until one time has the same job, and Scheduler keeps one of those.
    through = head.clock if reason == "delay" else max(at, head.clock)
    return lane_job(record.partition, lane, at=at, through=through)


def publish_job(owner: Owner, committed_at: int, changes: Iterable[Change]) -> PublishJob:
    """Describe changes that are to go on the event bus."""
    return PublishJob(
        kind="publish",
        org_id=owner.org_id,
        user_id=owner.user_id,
        committed_at=committed_at,
        changes=[
            {name: it for name, it in each._asdict().items() if it is not None} for each in changes
        ],
    )


def _is_published(change: Change) -> bool:
    # An answer goes if its commit made a copy, whatever the stack's setting has become since.
    return change.event is Event.ANSWERED or answers.publishes(change.event)
