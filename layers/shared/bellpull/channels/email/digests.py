"""The email channel's sender: one email for everything that has stayed unread."""

from collections.abc import Mapping, Sequence
from typing import Any

from bellpull.channels.email import broadcasts, messages, sending, ses
from bellpull.channels.senders import DueNotification, RetryLater, Sender, same_status
from bellpull.inbox.rendering import Renderer
from bellpull.model.delivery.records import DatedStatus, DeliveryQueue, Reason, Statuses
from bellpull.model.inbox.state import Head, Owner
from bellpull.model.times import SECOND
from bellpull.runtime.queues import CheckJob, DigestJob
from bellpull.table import keys


class EmailSender(Sender):
    """Sends in the email workers, whose concurrency is limited to suit SES's rate."""

    def send(self, owner: Owner, head: Head, due: Sequence[DueNotification]) -> Statuses:
        def write(_owner: Owner, app_url: str) -> messages.EmailBody:
            listed = Renderer(owner, head).render([it.entry for it in due[: messages.MAX_LISTED]])
            return messages.digest(listed, len(due), head.preferences.zone, app_url)

        try:
            status = sending.send(owner.org_id, keys.user_slot(owner.user_id), "unread", write)
        except ses.OverLimit as limit:
            raise RetryLater(limit.until + ses.jitter() * SECOND) from None
        return same_status(due, status)

    def worker_job(self, job: CheckJob) -> DigestJob:
        partition, queue, through = job["partition"], DeliveryQueue(job["lane"]), job["through"]
        own = DigestJob(kind="digest", partition=partition, lane=queue, through=through)
        return own | {"kind": "critical"} if queue.is_critical else own

    def skip_reason(self, owner: Owner) -> Reason | None:
        return sending.skip_reason(owner)

    def status_without_delivery(
        self, owner: Owner, fields: Mapping[str, Any]
    ) -> DatedStatus | None:
        return broadcasts.status(owner, fields["send_id"]) if "send_id" in fields else None
