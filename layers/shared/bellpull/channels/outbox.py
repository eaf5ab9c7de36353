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
from bellpull.inbox.eligibility import Verdict
from bellpull.model import ids
from bellpull.model.delivery.records import Dispatch, Fate, Lane
from bellpull.model.errors import Unavailable
from bellpull.model.inbox.state import IN_FLIGHT, Entry, Head, Owner
from bellpull.model.times import SECOND
from bellpull.runtime import clock, parallel, timers
from bellpull.runtime.queues import DigestJob, LaneJob
from bellpull.table import deliveries, inboxes, keys, leases
from bellpull.table.deliveries import Fates

MOST_AT_ONCE = 5000
_SOON = 2 * SECOND
_FAILURES_NOTED = 100


class Due(NamedTuple):
    """A row that is to go out, and its dispatches: the critical, then the newest, first."""

    entry: Entry
    dispatches: list[Dispatch]


class NotNow(Exception):
    """A carrier can take nothing before an instant."""

    def __init__(self, until: int) -> None:
        super().__init__()
        self.until = until


Carrier = Callable[[Owner, Head, Sequence[Due]], Fates]
"""Takes rows, the newest first, and tells the fate of each of their dispatches."""


def look(job: LaneJob | DigestJob, carrier: Carrier) -> None:
    """Send what is due, and set the job again if any of what it answers for is left."""
    partition, lane, through = job["partition"], Lane(job["lane"]), job["through"]
    if (owner := inboxes.read_owner(partition)) is None:
        return
    # The lane may not show yet what a commit has just put into it.
    again = [through + IN_FLIGHT] if clock.now() < through + IN_FLIGHT else []
    oldest, not_before = _oldest(owner, lane), 0
    if oldest and oldest.is_due:
        not_before = _hold_and_empty(owner, lane, carrier)
        oldest = _oldest(owner, lane)
    if oldest and oldest.arrived <= through:
        again.append(max(oldest.due_at, not_before))
    if again:
        timers.set_all([follow_up.lane_job(partition, lane, at=min(again), through=through)])


def give_up(job: LaneJob | DigestJob) -> None:
    """Have what a job failed to send say so."""
    partition, lane = job["partition"], Lane(job["lane"])
    waiting = deliveries.walk_lane(partition, lane, first_page=_FAILURES_NOTED)
    for it in islice(waiting, _FAILURES_NOTED):
        if ids.instant_of(it.id) <= job["through"]:
            deliveries.note_failure(partition, lane.channel, it.id, clock.now())


class _Oldest(NamedTuple):
    arrived: int
    due_at: int
    is_due: bool


def _oldest(owner: Owner, lane: Lane) -> _Oldest | None:
    for dispatch in deliveries.walk_lane(keys.inbox(owner), lane, first_page=1):
        head = Inbox(owner).head()
        at = follow_up.wait_of(head, lane, dispatch.id).until
        return _Oldest(ids.instant_of(dispatch.id), at, at <= head.clock)
    return None


def _hold_and_empty(owner: Owner, lane: Lane, carrier: Carrier) -> int:
    """Give the instant before which it is no use to try again."""
    partition = keys.inbox(owner)
    try:
        lease = deliveries.lease(partition, lane.channel, clock.now())
    except leases.Taken as taken:
        return clock.now() + _SOON if "holder" in taken.item else int(taken.item["held_until"])
    try:
        _settle(partition, lane, deliveries.recall(partition, lane.channel))
        head = Inbox(owner).head()
        if due := _sift(owner, head, lane):
            fates = carrier(owner, head, due)
            deliveries.remember(lease, fates)
            _settle(partition, lane, fates)
    except NotNow as refusal:
        # So that the looks of all else that waits do not each try too.
        leases.interrupt(lease, until=refusal.until)
        return refusal.until
    except Exception:
        with suppress(Unavailable):
            leases.interrupt(lease)
        raise
    leases.release(lease)
    return clock.now() + _SOON


def _sift(owner: Owner, head: Head, lane: Lane) -> list[Due]:
    """Settle what is due and is not to go. If anything is to go, all that waits goes with it."""
    partition = keys.inbox(owner)
    waiting = islice(deliveries.walk_lane(partition, lane, first_page=25), MOST_AT_ONCE)
    due: list[Dispatch] = []
    early: list[Dispatch] = []
    for dispatch in waiting:
        if follow_up.wait_of(head, lane, dispatch.id).until > head.clock:
            early.append(dispatch)
            break
        due.append(dispatch)
    verdicts = eligibility.judge(owner, due)
    _settle(
        partition, lane, {it.dispatch.id: Fate.skipped(it.reason) for it in verdicts if it.reason}
    )
    if all(it.reason for it in verdicts):
        return []
    return _by_row([*verdicts, *eligibility.judge(owner, [*early, *waiting])])


def _by_row(verdicts: Sequence[Verdict]) -> list[Due]:
    rows: dict[str, Due] = {}
    ranked = sorted(verdicts, key=lambda it: (it.dispatch.lane.is_critical, it.dispatch.id))
    for dispatch, entry, reason in reversed(ranked):
        if entry and not reason:
            row = rows.setdefault(entry.id, Due(entry, []))
            if dispatch not in row.dispatches:
                row.dispatches.append(dispatch)
    return [rows[it] for it in sorted(rows, reverse=True)]


def _settle(partition: str, lane: Lane, fates: Fates) -> None:
    now = clock.now()
    parallel.each(
        lambda it: deliveries.settle(partition, lane.channel, it, fates[it], now), [*fates]
    )
