"""One mail for all that has stayed unread."""

from collections.abc import Sequence

from bellpull.channels import outbox
from bellpull.channels.email import messages, ses, unsubscribing
from bellpull.channels.outbox import DueNotification
from bellpull.inbox.rendering import Renderer
from bellpull.model.delivery.records import DeliveryQueue, DeliveryStatus
from bellpull.model.inbox.state import Head, Owner
from bellpull.model.times import SECOND
from bellpull.runtime import queues, settings
from bellpull.runtime.queues import CheckJob, DigestJob
from bellpull.table import keys, members
from bellpull.table.deliveries import Statuses


def request(job: CheckJob) -> None:
    """Pass a look at a lane of mail on to the workers that keep to SES's rate."""
    partition, queue, through = job["partition"], job["lane"], job["through"]
    look = DigestJob(kind="digest", partition=partition, lane=queue, through=through)
    queues.send([look | {"kind": "critical"} if DeliveryQueue(queue).is_critical else look])


def send(job: DigestJob) -> None:
    """Mail what is due, if anything is."""
    outbox.look(job, _carry)


def _carry(owner: Owner, head: Head, rows: Sequence[DueNotification]) -> Statuses:
    status = _mail(owner, head, rows)
    statuses = {delivery.id: status for row in rows for delivery in row.deliveries}
    if status.outcome != "sent":
        return statuses
    # A row that went only for those it replaced gets a record too, or another could send it again.
    return {it.entry.first_id: DeliveryStatus(via=it.deliveries[0].id) for it in rows} | statuses


def _mail(owner: Owner, head: Head, rows: Sequence[DueNotification]) -> DeliveryStatus:
    user = members.read_user(owner.org_id, keys.slot("user", owner.user_id))
    if (bar := ses.skip_reason(user)) or user is None:
        return DeliveryStatus.skipped(bar or "no_address")
    link = unsubscribing.link_for(owner, "unread")
    message = messages.digest(
        Renderer(owner, head).render([it.entry for it in rows[: messages.MAX_LISTED]]),
        total=len(rows),
        zone=head.preferences.zone,
        app_url=settings.text("APP_URL"),
        unsubscribe_url=link,
    )
    try:
        return ses.post(user, message, link)
    except ses.OverLimit as limit:
        raise outbox.RetryLater(limit.until + ses.spread() * SECOND) from None
