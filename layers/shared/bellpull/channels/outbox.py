"""The outbox: delivery queues, leases, retries and delivery records, for every channel.

One worker at a time holds the lease on a user's channel. It passes what is due to the sender, saves
all the statuses in one write, and only then settles each delivery.
"""

from collections.abc import Container, Sequence
from itertools import islice
from typing import NamedTuple

from bellpull.channels.senders import DueNotification, RetryLater, sender_for
from bellpull.inbox import eligibility, follow_up
from bellpull.inbox.changing import Inbox
from bellpull.inbox.eligibility import Decision
from bellpull.model import ids
from bellpull.model.delivery.records import Delivery, DeliveryQueue, DeliveryStatus, Statuses
from bellpull.model.inbox.state import IN_FLIGHT, Head, Owner
from bellpull.model.times import SECOND
from bellpull.runtime import clock, parallel, queues, timers
from bellpull.runtime.queues import CheckJob, DigestJob
from bellpull.table import deliveries, inboxes, keys, leases

MAX_AT_ONCE = 5000
_SOON = 2 * SECOND
_MAX_FAILURES_RECORDED = 100


class _Oldest(NamedTuple):
    arrived: int
    due_at: int
    is_due: bool


def on_timer(job: CheckJob) -> None:
    """Check a delivery queue now, or pass the check on to its channel's own workers."""
    if own := sender_for(DeliveryQueue(job["lane"]).channel).worker_job(job):
        queues.send([own])
    else:
        check(job)


def check(job: CheckJob | DigestJob) -> None:
    """Send what is due. Schedule another check if a delivery that the job covers still waits."""
    partition, queue, through = job["partition"], DeliveryQueue(job["lane"]), job["through"]
    if (owner := inboxes.read_owner(partition)) is None:
        return
    # The queue may not yet show what a commit has just added to it.
    again = [through + IN_FLIGHT] if clock.now() < through + IN_FLIGHT else []
    oldest, not_before = _oldest(owner, queue), 0
    if oldest and oldest.is_due:
        not_before = _drain(owner, queue)
        oldest = _oldest(owner, queue)
    if oldest and oldest.arrived <= through:
        again.append(max(oldest.due_at, not_before))
    if again:
        timers.set_all([follow_up.check_job(partition, queue, at=min(again), through=through)])


def give_up(job: CheckJob | DigestJob) -> None:
    """Mark a job's deliveries as failed, once its retries are exhausted."""
    partition, queue = job["partition"], DeliveryQueue(job["lane"])
    pending = deliveries.walk_queue(partition, queue, first_page=_MAX_FAILURES_RECORDED)
    for it in islice(pending, _MAX_FAILURES_RECORDED):
        if ids.instant_of(it.id) <= job["through"]:
            deliveries.record_failure(partition, queue.channel, it.id, clock.now())


def _oldest(owner: Owner, queue: DeliveryQueue) -> _Oldest | None:
    for delivery in deliveries.walk_queue(keys.inbox(owner), queue, first_page=1):
        head = Inbox(owner).head()
        at = follow_up.wait_of(head, queue, delivery.id).until
        return _Oldest(ids.instant_of(delivery.id), at, at <= head.clock)
    return None


def _drain(owner: Owner, queue: DeliveryQueue) -> int:
    """Send what is due under the lease. Return the earliest time for another attempt."""
    partition, channel = keys.inbox(owner), queue.channel
    try:
        lease = deliveries.lease(partition, channel, clock.now())
    except leases.Taken as taken:
        return clock.now() + _SOON if "holder" in taken.item else int(taken.item["held_until"])
    with leases.interrupted_on_error(lease):
        _settle(owner, channel, deliveries.read_unsettled(partition, channel))
        head = Inbox(owner).head()
        if due := _find_due(owner, head, queue):
            try:
                statuses = sender_for(channel).send(owner, head, due)
            except RetryLater as wait:
                # Keeps the checks of all other pending deliveries from trying too.
                leases.interrupt(lease, until=wait.until)
                return wait.until
            replacements = _replacements(due, statuses)
            deliveries.save_unsettled(lease, replacements | statuses)
            _settle(owner, channel, replacements | statuses, new=replacements)
    leases.release(lease)
    return clock.now() + _SOON


def _find_due(owner: Owner, head: Head, queue: DeliveryQueue) -> list[DueNotification]:
    """Settle due deliveries that are skipped. If one is to be sent, all pending ones join it."""
    pending = islice(deliveries.walk_queue(keys.inbox(owner), queue, first_page=25), MAX_AT_ONCE)
    due: list[Delivery] = []
    early: list[Delivery] = []
    for delivery in pending:
        if follow_up.wait_of(head, queue, delivery.id).until > head.clock:
            early.append(delivery)
            break
        due.append(delivery)
    decisions = eligibility.decide(owner, due)
    skipped = {it.delivery.id: DeliveryStatus.skipped(it.reason) for it in decisions if it.reason}
    _settle(owner, queue.channel, skipped)
    if all(it.reason for it in decisions):
        return []
    return _by_notification([*decisions, *eligibility.decide(owner, [*early, *pending])])


def _by_notification(decisions: Sequence[Decision]) -> list[DueNotification]:
    found: dict[str, DueNotification] = {}
    ranked = sorted(decisions, key=lambda it: (it.delivery.queue.is_critical, it.delivery.id))
    for delivery, entry, reason in reversed(ranked):
        if entry and not reason:
            due = found.setdefault(entry.id, DueNotification(entry, []))
            if delivery not in due.deliveries:
                due.deliveries.append(delivery)
    return [found[it] for it in sorted(found, reverse=True)]


def _replacements(due: Sequence[DueNotification], statuses: Statuses) -> Statuses:
    """Find those sent only for what they replaced. Without a record, they could go again."""
    leads = {it.entry.first_id: it.deliveries[0].id for it in due}
    sent = {own: lead for own, lead in leads.items() if statuses[lead].outcome == "sent"}
    return {own: DeliveryStatus(via=lead) for own, lead in sent.items() if own not in statuses}


def _settle(owner: Owner, channel: str, statuses: Statuses, *, new: Container[str] = ()) -> None:
    partition, now = keys.inbox(owner), clock.now()

    def write(entry_id: str) -> None:
        save = deliveries.add_record if entry_id in new else deliveries.settle
        save(partition, channel, entry_id, statuses[entry_id], now)

    parallel.each(write, list(statuses))
