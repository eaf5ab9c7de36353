"""Turning what is due in a lane of web push into a job for each push and device."""

from collections.abc import Sequence

from bellpull.channels import outbox
from bellpull.channels.outbox import Due
from bellpull.inbox.changing import Inbox
from bellpull.model.delivery.records import Fate
from bellpull.model.inbox.state import Head, Owner
from bellpull.runtime import clock, queues
from bellpull.runtime.queues import LaneJob, PushJob
from bellpull.table import deliveries, devices, keys
from bellpull.table.deliveries import Fates

MAX_APART = 10
"""More than this many at one time go as one push."""
# In a job, so that it still finds some unread if it is late.
_MAX_ROWS = 100


def plan(job: LaneJob) -> None:
    """Queue the pushes that are due, if any are."""
    outbox.look(job, _carry)


def give_up(job: PushJob) -> None:
    """Record that a push went to the failure queue."""
    fate = Fate("failed", "gave_up")
    deliveries.note_push(job["partition"], job["dispatch"], job["device"], fate, clock.now())


def _carry(owner: Owner, head: Head, rows: Sequence[Due]) -> Fates:
    partition, now = keys.inbox(owner), clock.now()
    own = devices.read(partition, head.devices)
    if len(own) < len(head.devices):
        # Others have taken some. With none listed, a notification costs nothing more again.
        Inbox(owner).change_devices()
    if not own:
        return {it.id: Fate.skipped("no_device") for row in rows for it in row.dispatches}
    fates, jobs = dict[str, Fate](), []
    for together in reversed(_pushes(rows)):
        lead = together[0].dispatches[0].id
        fates |= {it.id: Fate(via=lead) for row in together for it in row.dispatches}
        fates[lead] = Fate("waiting", "queued")
        jobs += [
            PushJob(
                kind="push",
                at=now,
                first_at=now,
                partition=partition,
                device=device.id,
                dispatch=lead,
                rows=[row.entry.id for row in together[:_MAX_ROWS]],
                count=len(together),
            )
            for device in own
        ]
    queues.send(jobs)
    return fates


def _pushes(rows: Sequence[Due]) -> list[Sequence[Due]]:
    """Give the rows of each push, the newest first."""
    held = [row for row in rows if row.dispatches[0].held]
    apart = [row for row in rows if not row.dispatches[0].held]
    if len(apart) > MAX_APART:
        return [rows]
    return [*([row] for row in apart), *([held] if held else [])]
