"""One mail for all that has stayed unread."""

from collections.abc import Sequence

from bellpull.channels import outbox
from bellpull.channels.email import messages, ses, unsubscribing
from bellpull.channels.outbox import Due
from bellpull.inbox.rendering import Renderer
from bellpull.model.delivery.records import Fate, Lane
from bellpull.model.inbox.state import Head, Owner
from bellpull.model.times import SECOND
from bellpull.runtime import queues, settings
from bellpull.runtime.queues import DigestJob, LaneJob
from bellpull.table import keys, members
from bellpull.table.deliveries import Fates


def request(job: LaneJob) -> None:
    """Pass a look at a lane of mail on to the workers that keep to SES's rate."""
    partition, lane, through = job["partition"], job["lane"], job["through"]
    look = DigestJob(kind="digest", partition=partition, lane=lane, through=through)
    queues.send([look | {"kind": "critical"} if Lane(lane).is_critical else look])


def send(job: DigestJob) -> None:
    """Mail what is due, if anything is."""
    outbox.look(job, _carry)


def _carry(owner: Owner, head: Head, rows: Sequence[Due]) -> Fates:
    fate = _mail(owner, head, rows)
    fates = {dispatch.id: fate for row in rows for dispatch in row.dispatches}
    if fate.outcome != "sent":
        return fates
    # A row that went only for those it replaced gets a record too, or another could send it again.
    return {it.entry.first_id: Fate(via=it.dispatches[0].id) for it in rows} | fates


def _mail(owner: Owner, head: Head, rows: Sequence[Due]) -> Fate:
    user = members.read_user(owner.org_id, keys.slot("user", owner.user_id))
    if (bar := ses.bar_to(user)) or user is None:
        return Fate.skipped(bar or "no_address")
    link = unsubscribing.link_for(owner, "unread")
    letter = messages.digest(
        Renderer(owner, head).render([it.entry for it in rows[: messages.MAX_LISTED]]),
        total=len(rows),
        zone=head.preferences.zone,
        app_url=settings.text("APP_URL"),
        unsubscribe_url=link,
    )
    try:
        return ses.post(user, letter, link)
    except ses.OverLimit as limit:
        raise outbox.NotNow(limit.until + ses.spread() * SECOND) from None
