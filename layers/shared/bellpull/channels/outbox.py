"""Emptying a lane: the part of mail and web push that is the same.

One worker at a time holds a channel's lanes. It judges what is due, hands the rest to a carrier,
remembers in one write what went out, and only then settles each dispatch.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from bellpull.inbox import eligibility, follow_up
from bellpull.inbox.changing import Inbox
from bellpull.inbox.eligibility import Decision
from bellpull.model import ids
from bellpull.model.delivery.records import Delivery, DeliveryQueue, DeliveryStatus
from bellpull.model.errors import Unavailable
from bellpull.model.inbox.state import IN_FLIGHT, Entry, Head, Owner
from bellpull.model.times import SECOND
from bellpull.runtime import clock, parallel, timers
from bellpull.runtime.queues import CheckJob, DigestJob
from bellpull.table import deliveries, inboxes, keys, leases
from bellpull.table.deliveries import Statuses

MAX_AT_ONCE = 5000
_SOON = 2 * SECOND
_FAILURES_NOTED = 100


class DueNotification(NamedTuple):
    """A row that is to go out, and its dispatches: the critical, then the newest, first."""

    entry: Entry
    deliveries: list[Delivery]


class RetryLater(Exception):
    """A carrier can take nothing before an instant."""

    def __init__(self, until: int) -> None:
        super().__init__()
        self.until = until


Carrier = Callable[[Owner, Head, Sequence[DueNotification]], Statuses]
"""Takes rows, the newest first, and tells the fate of each of their dispatches."""


def look(job: CheckJob | DigestJob, carrier: Carrier) -> None:
    """Send what is due, and set the job again if any of what it answers for is left."""
    partition, queue, through = job["partition"], DeliveryQueue(job["lane"]), job["through"]
    if (owner := inboxes.read_owner(partition)) is None:
        return
    # The lane may not show yet what a commit has just put into it.
    again = [through + IN_FLIGHT] if clock.now() < through + IN_FLIGHT else []
    oldest, not_before = _oldest(owner, queue), 0
    if oldest and oldest.is_due:
        not_before = _hold_and_empty(owner, queue, carrier)
        oldest = _oldest(owner, queue)
    if oldest and oldest.arrived <= through:
        again.append(max(oldest.due_at, not_before))
    if again:
        timers.set_all([follow_up.check_job(partition, queue, at=min(again), through=through)])


def give_up(job: CheckJob | DigestJob) -> None:
    """Have what a job failed to send say so."""
    partition, queue = job["partition"], DeliveryQueue(job["lane"])
    waiting = deliveries.walk_queue(partition, queue, first_page=_FAILURES_NOTED)
    for it in islice(waiting, _FAILURES_NOTED):
        if ids.instant_of(it.id) <= job["through"]:
            deliveries.note_failure(partition, queue.channel, it.id, clock.now())


class _Oldest(NamedTuple):
    arrived: int
    due_at: int
    is_due: bool


def _oldest(owner: Owner, queue: DeliveryQueue) -> _Oldest | None:
    for delivery in deliveries.walk_queue(keys.inbox(owner), queue, first_page=1):
        head = Inbox(owner).head()
        at = follow_up.wait_of(head, queue, delivery.id).until
        return _Oldest(ids.instant_of(delivery.id), at, at <= head.clock)
    return None


def _hold_and_empty(owner: Owner, queue: DeliveryQueue, carrier: Carrier) -> int:
    """Give the instant before which it is no use to try again."""
    partition = keys.inbox(owner)
    try:
        lease = deliveries.lease(partition, queue.channel, clock.now())
    except leases.Taken as taken:
        return clock.now() + _SOON if "holder" in taken.item else int(taken.item["held_until"])
    try:
        _settle(partition, queue, deliveries.recall(partition, queue.channel))
        head = Inbox(owner).head()
        if due := _sift(owner, head, queue):
            statuses = carrier(owner, head, due)
            deliveries.remember(lease, statuses)
            _settle(partition, queue, statuses)
    except RetryLater as refusal:
        # So that the looks of all else that waits do not each try too.
        leases.interrupt(lease, until=refusal.until)
        return refusal.until
    except Exception:
        with suppress(Unavailable):
            leases.interrupt(lease)
        raise
    leases.release(lease)
    return clock.now() + _SOON


def _sift(owner: Owner, head: Head, queue: DeliveryQueue) -> list[DueNotification]:
    """Settle what is due and is not to go. If anything is to go, all that waits goes with it."""
    partition = keys.inbox(owner)
    waiting = islice(deliveries.walk_queue(partition, queue, first_page=25), MAX_AT_ONCE)
    due: list[Delivery] = []
    early: list[Delivery] = []
    for delivery in waiting:
        if follow_up.wait_of(head, queue, delivery.id).until > head.clock:
            early.append(delivery)
            break
        due.append(delivery)
    decisions = eligibility.decide(owner, due)
    _settle(
        partition,
        queue,
        {it.delivery.id: DeliveryStatus.skipped(it.reason) for it in decisions if it.reason},
    )
    if all(it.reason for it in decisions):
        return []
    return _by_row([*decisions, *eligibility.decide(owner, [*early, *waiting])])


def _by_row(decisions: Sequence[Decision]) -> list[DueNotification]:
    rows: dict[str, DueNotification] = {}
    ranked = sorted(decisions, key=lambda it: (it.delivery.queue.is_critical, it.delivery.id))
    for delivery, entry, reason in reversed(ranked):
        if entry and not reason:
            row = rows.setdefault(entry.id, DueNotification(entry, []))
            if delivery not in row.deliveries:
                row.deliveries.append(delivery)
    return [rows[it] for it in sorted(rows, reverse=True)]


def _settle(partition: str, queue: DeliveryQueue, statuses: Statuses) -> None:
    now = clock.now()
    parallel.each(
        lambda it: deliveries.settle(partition, queue.channel, it, statuses[it], now), [*statuses]
    )
