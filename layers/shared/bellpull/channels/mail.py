"""Mailing a broadcast to one user, at the configured rate."""

import secrets
from contextlib import suppress

from botocore.exceptions import ClientError

from bellpull.channels import unsubscribing
from bellpull.model import letters
from bellpull.model.errors import Unavailable
from bellpull.model.progress import Announcement, Tally
from bellpull.model.state import Owner
from bellpull.model.times import MINUTE, SECOND
from bellpull.runtime import aws, clock, settings, telemetry
from bellpull.runtime.queues import EmailJob
from bellpull.table import broadcasts, inboxes, mails, members

# As long as the function's timeout, so that a lease ends only once its holder is dead.
_LEASE = MINUTE
# Time to send, and then to record it. A mail that is sent and not recorded is sent again.
_SECONDS_TO_SEND = 22


def send(job: EmailJob) -> None:
    """Send one mail, unless another delivery of the job has, and count it."""
    now, slot, holder = clock.now(), job["slot"], secrets.token_hex(8)
    announcement = broadcasts.read(job["broadcast_id"], now)
    if announcement is None:
        return
    lease = mails.lease(announcement, slot, holder, now=now, until=now + _LEASE)
    if lease == "busy":
        raise Unavailable("Another worker is sending this mail.")
    if lease == "settled":
        return
    try:
        outcome = _mail_user(announcement, slot)
    except Exception:
        with suppress(Unavailable):
            mails.release(announcement, slot, holder)
        raise
    mails.settle(announcement, slot, outcome)


def _mail_user(announcement: Announcement, slot: str) -> Tally:
    """Look at the user now: a mail can wait for hours, and they may have opted out meanwhile."""
    user = members.read_user(announcement.org_id, slot)
    if user is None or not user.active or not user.email:
        return Tally(email_skipped=1)
    owner = Owner(announcement.org_id, user.id)
    if not inboxes.read_head(owner).preferences.email_broadcasts:
        return Tally(email_skipped=1)
    link = unsubscribing.link_for(owner)
    letter = letters.compose(announcement, app_url=settings.text("APP_URL"), unsubscribe_url=link)
    _wait_for_turn()
    if _hand_to_ses(user.email, letter, link):
        return Tally(emailed=1)
    telemetry.logger.warning("SES refused an address", broadcast_id=announcement.id, slot=slot)
    return Tally(email_refused=1)


def _wait_for_turn() -> None:
    while clock.seconds_left() > _SECONDS_TO_SEND:
        if mails.take_turn(clock.now(), per_second=settings.number("EMAILS_PER_SECOND")):
            return
        clock.sleep(1 - clock.now() % SECOND / SECOND)
    raise Unavailable("The sending rate left no turn for this mail.")


def _hand_to_ses(address: str, letter: letters.Letter, unsubscribe_url: str) -> bool:
    """Send, or give False if this one address is at fault. Any other refusal needs an operator."""
    subject, text, html = ({"Data": part, "Charset": "UTF-8"} for part in letter)
    headers = [
        {"Name": "List-Unsubscribe", "Value": f"<{unsubscribe_url}>"},
        {"Name": "List-Unsubscribe-Post", "Value": "List-Unsubscribe=One-Click"},
    ]
    name, _, domain = address.rpartition("@")
    try:
        # SES takes only ASCII addresses, and no idempotency token: the SDK must not try twice.
        recipient = (name.encode("ascii") + b"@" + domain.encode("idna")).decode()
        aws.client("sesv2", attempts=1).send_email(
            FromEmailAddress=settings.text("EMAIL_SENDER"),
            Destination={"ToAddresses": [recipient]},
            Content={
                "Simple": {
                    "Subject": subject,
                    "Body": {"Text": text, "Html": html},
                    "Headers": headers,
                }
            },
        )
    except UnicodeError:
        return False
    except ClientError as error:
        if error.response["Error"]["Code"] != "BadRequestException":
            raise
        # SES does not say whose fault it is. If every mail is refused, the alarm must go off.
        telemetry.report(error)
        return False
    return True
