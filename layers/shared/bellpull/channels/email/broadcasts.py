"""Mailing a broadcast to one user."""

from contextlib import suppress

from bellpull.channels.email import messages, ses, unsubscribing
from bellpull.model.delivery.records import DeliveryStatus
from bellpull.model.errors import Unavailable
from bellpull.model.inbox.state import Owner
from bellpull.model.sends.lifecycle import Send
from bellpull.model.times import SECOND, round_up
from bellpull.runtime import clock, queues, settings
from bellpull.runtime.queues import EmailJob
from bellpull.table import emails, inboxes, leases, members, sends


def send(job: EmailJob) -> None:
    """Send one mail, unless another delivery of the job has, and count it."""
    now, slot = clock.now(), job["slot"]
    broadcast = sends.read(job["broadcast_id"], now)
    if broadcast is None:
        return
    if broadcast.held_until and now < broadcast.held_until and broadcast.is_open(now):
        _put_off(job, until=broadcast.held_until)
        return
    if (lease := emails.lease(broadcast, slot, now)) is None:
        return
    try:
        status = _mail_user(broadcast, slot)
    except ses.OverLimit as limit:
        leases.interrupt(lease)
        sends.pause_email(broadcast.id, limit.obstacle, until=limit.until)
        _put_off(job, until=limit.until)
        return
    except Exception:
        with suppress(Unavailable):
            leases.interrupt(lease)
        raise
    emails.settle(broadcast, slot, status, clock.now())
    if status.outcome == "sent" and broadcast.waiting_for:
        sends.resume_email(broadcast)


def _put_off(job: EmailJob, *, until: int) -> None:
    """Queue it anew, so that waiting uses up none of its attempts."""
    seconds = round_up(max(0, until - clock.now()), SECOND) // SECOND
    queues.send([job], delay=seconds + ses.spread())


def _mail_user(broadcast: Send, slot: str) -> DeliveryStatus:
    """Look at the user now: a mail can wait for hours, and they may have opted out meanwhile."""
    if not broadcast.is_open(clock.now()):
        return DeliveryStatus.skipped("gone")
    user = members.read_user(broadcast.org_id, slot)
    if (bar := ses.skip_reason(user)) or user is None:
        return DeliveryStatus.skipped(bar or "no_address")
    owner = Owner(broadcast.org_id, user.id)
    if not inboxes.read_head(owner).preferences.email_broadcasts:
        return DeliveryStatus.skipped("opted_out")
    link = unsubscribing.link_for(owner)
    message = messages.announcement(
        broadcast.fields, app_url=settings.text("APP_URL"), unsubscribe_url=link
    )
    return ses.post(user, message, link)
