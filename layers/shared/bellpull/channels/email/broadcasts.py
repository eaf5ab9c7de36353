"""Mailing a broadcast to one user."""

from contextlib import suppress

from bellpull.channels.email import messages, ses, unsubscribing
from bellpull.model.delivery.records import Fate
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
        fate = _mail_user(broadcast, slot)
    except ses.OverLimit as limit:
        leases.interrupt(lease)
        sends.hold_mail(broadcast.id, limit.obstacle, until=limit.until)
        _put_off(job, until=limit.until)
        return
    except Exception:
        with suppress(Unavailable):
            leases.interrupt(lease)
        raise
    emails.settle(broadcast, slot, fate, clock.now())
    if fate.outcome == "sent" and broadcast.waiting_for:
        sends.resume_mail(broadcast)


def _put_off(job: EmailJob, *, until: int) -> None:
    """Queue it anew, so that waiting uses up none of its attempts."""
    seconds = round_up(max(0, until - clock.now()), SECOND) // SECOND
    queues.send([job], delay=seconds + ses.spread())


def _mail_user(broadcast: Send, slot: str) -> Fate:
    """Look at the user now: a mail can wait for hours, and they may have opted out meanwhile."""
    if not broadcast.is_open(clock.now()):
        return Fate.skipped("gone")
    user = members.read_user(broadcast.org_id, slot)
    if (bar := ses.bar_to(user)) or user is None:
        return Fate.skipped(bar or "no_address")
    owner = Owner(broadcast.org_id, user.id)
    if not inboxes.read_head(owner).preferences.email_broadcasts:
        return Fate.skipped("opted_out")
    link = unsubscribing.link_for(owner)
    letter = messages.announcement(
        broadcast.fields, app_url=settings.text("APP_URL"), unsubscribe_url=link
    )
    return ses.post(user, letter, link)
