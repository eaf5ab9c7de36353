"""Turning what is due in a lane of web push into a job for each push and device."""

from collections.abc import Sequence

from bellpull.channels import outbox
from bellpull.channels.outbox import DueNotification
from bellpull.inbox.changing import Inbox
from bellpull.model.delivery.records import DeliveryStatus
from bellpull.model.inbox.state import Head, Owner
from bellpull.runtime import clock, queues
from bellpull.runtime.queues import CheckJob, PushJob
from bellpull.table import deliveries, devices, keys
from bellpull.table.deliveries import Statuses

MAX_APART = 10
"""More than this many at one time go as one push."""
# In a job, so that it still finds some unread if it is late.
_MAX_ROWS = 100


def plan(job: CheckJob) -> None:
    """Queue the pushes that are due, if any are."""
    outbox.look(job, _carry)


def give_up(job: PushJob) -> None:
    """Record that a push went to the failure queue."""
    status = DeliveryStatus("failed", "gave_up")
    deliveries.note_push(job["partition"], job["dispatch"], job["device"], status, clock.now())


def _carry(owner: Owner, head: Head, rows: Sequence[DueNotification]) -> Statuses:
    partition, now = keys.inbox(owner), clock.now()
    own = devices.read(partition, head.devices)
    if len(own) < len(head.devices):
        # Others have taken some. With none listed, a notification costs nothing more again.
        Inbox(owner).change_devices()
    if not own:
        return {it.id: DeliveryStatus.skipped("no_device") for row in rows for it in row.deliveries}
    statuses, jobs = dict[str, DeliveryStatus](), []
    for together in reversed(_pushes(rows)):
        lead = together[0].deliveries[0].id
        statuses |= {it.id: DeliveryStatus(via=lead) for row in together for it in row.deliveries}
        statuses[lead] = DeliveryStatus("waiting", "queued")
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
    return statuses


def _pushes(rows: Sequence[DueNotification]) -> list[Sequence[DueNotification]]:
    """Give the rows of each push, the newest first."""
    held = [row for row in rows if row.deliveries[0].held]
    apart = [row for row in rows if not row.deliveries[0].held]
    if len(apart) > MAX_APART:
        return [rows]
    return [*([row] for row in apart), *([held] if held else [])]
