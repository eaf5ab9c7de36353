"""The push channel's sender. It queues a job for each push and device, so each is retried alone."""

from collections.abc import Sequence

from bellpull.channels.senders import DueNotification, Sender, same_status
from bellpull.inbox.changing import Inbox
from bellpull.model.delivery.records import DeliveryStatus, Statuses
from bellpull.model.inbox.state import Head, Owner
from bellpull.runtime import clock, queues
from bellpull.runtime.queues import PushJob
from bellpull.table import deliveries, devices, keys

MAX_SEPARATE = 10
"""More notifications than this at one time are merged into one push."""
# A job lists this many, so that it still finds an unread one if it runs late.
_MAX_IDS = 100


class PushSender(Sender):
    """Leaves each delivery `queued`. The device's job records the outcome."""

    def send(self, owner: Owner, head: Head, due: Sequence[DueNotification]) -> Statuses:
        partition, now = keys.inbox(owner), clock.now()
        own = devices.read(partition, head.devices)
        if len(own) < len(head.devices):
            # Other users have registered some. A head that lists no device makes no deliveries.
            Inbox(owner).change_devices()
        if not own:
            return same_status(due, DeliveryStatus.skipped("no_device"))
        statuses, jobs = Statuses(), []
        for merged in reversed(_pushes(due)):
            lead = merged[0].deliveries[0].id
            statuses |= same_status(merged, DeliveryStatus(via=lead))
            statuses[lead] = DeliveryStatus("waiting", "queued")
            jobs += [
                PushJob(
                    kind="push",
                    at=now,
                    first_at=now,
                    partition=partition,
                    device=device.id,
                    dispatch=lead,
                    rows=[it.entry.id for it in merged[:_MAX_IDS]],
                    count=len(merged),
                )
                for device in own
            ]
        queues.send(jobs)
        return statuses


def retry(job: PushJob) -> None:
    """Return a push to the push workers when its next attempt is due."""
    queues.send([job | {"kind": "push"}])


def record(job: PushJob, status: DeliveryStatus) -> None:
    """Record the status of a push to one device."""
    key = keys.delivery(job["partition"], "push", job["dispatch"])
    deliveries.record_for_device(key, job["device"], status, clock.now())


def give_up(job: PushJob) -> None:
    """Mark a push as failed, once its retries are exhausted."""
    record(job, DeliveryStatus("failed", "gave_up"))


def _pushes(due: Sequence[DueNotification]) -> list[Sequence[DueNotification]]:
    """Return the notifications of each push, newest first. Those from quiet hours share one."""
    held = [it for it in due if it.deliveries[0].held]
    separate = [it for it in due if not it.deliveries[0].held]
    if len(separate) > MAX_SEPARATE:
        return [due]
    return [*([it] for it in separate), *([held] if held else [])]
