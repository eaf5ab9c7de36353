"""A broadcast's email to one user. It bypasses the outbox, since it goes at once, read or not."""

from functools import partial

from bellpull.channels.email import messages, sending, ses
from bellpull.model.delivery.records import DatedStatus, DeliveryStatus
from bellpull.model.inbox.state import Owner
from bellpull.model.sends import progress
from bellpull.model.sends.lifecycle import Send
from bellpull.model.times import SECOND, round_up
from bellpull.runtime import clock, queues
from bellpull.runtime.queues import EmailJob
from bellpull.table import emails, inboxes, keys, leases, sends


def send(job: EmailJob) -> None:
    """Send one email and count it, unless a duplicate of the job already has."""
    now, slot = clock.now(), job["slot"]
    broadcast = sends.read(job["broadcast_id"], now)
    if broadcast is None:
        return
    if broadcast.held_until and now < broadcast.held_until and broadcast.is_open(now):
        _postpone(job, until=broadcast.held_until)
        return
    if (lease := emails.lease(broadcast, slot, now)) is None:
        return
    result = DeliveryStatus.skipped("gone")
    try:
        with leases.interrupted_on_error(lease):
            if broadcast.is_open(clock.now()):
                write = partial(_write, broadcast)
                result = sending.send(broadcast.org_id, slot, "broadcasts", write)
    except ses.OverLimit as limit:
        sends.pause_email(broadcast.id, limit.obstacle, until=limit.until)
        _postpone(job, until=limit.until)
        return
    emails.settle(broadcast, slot, result, clock.now())
    if result.outcome == "sent" and broadcast.waiting_for:
        sends.resume_email(broadcast)


def status(owner: Owner, send_id: str) -> DatedStatus | None:
    """Return the status of a user's email for a send, or None if it is no emailed broadcast."""
    found = sends.read_progress(send_id, clock.now())
    if found is None or not found[0].send_email:
        return None
    if recorded := emails.read_status(send_id, keys.user_slot(owner.user_id)):
        return recorded
    reason, overall = sending.skip_reason(owner), progress.status(*found, clock.now())
    if reason or overall == "done":
        return DeliveryStatus.skipped(reason or "no_address"), None
    if overall == "failed":
        return DeliveryStatus("failed", "gave_up"), None
    return DeliveryStatus("waiting", "queued"), None


def _write(broadcast: Send, owner: Owner, app_url: str) -> messages.EmailBody | None:
    """Read the preferences only now: an email can wait for hours, and its user may opt out."""
    is_wanted = inboxes.read_head(owner).preferences.email_broadcasts
    return messages.announcement(broadcast.fields, app_url) if is_wanted else None


def _postpone(job: EmailJob, *, until: int) -> None:
    """Queue the job again as a new message, so that waiting uses up none of its attempts."""
    seconds = round_up(max(0, until - clock.now()), SECOND) // SECOND
    queues.send([job], delay=seconds + ses.jitter())
