"""The path that every email takes: find the recipient, add the unsubscribe link, and send."""

from collections.abc import Callable

from bellpull.channels.email import messages, ses, unsubscribing
from bellpull.channels.email.unsubscribing import EmailKind
from bellpull.model.delivery.records import DeliveryStatus, Reason
from bellpull.model.inbox.state import Owner
from bellpull.runtime import settings, telemetry
from bellpull.table import blocked, keys, members
from bellpull.table.members import Member

Writer = Callable[[Owner, str], messages.EmailBody | None]
"""Writes the email for a user, given the app's URL. Returns None if the user has opted out."""


def send(org_id: str, slot: str, kind: EmailKind, write: Writer) -> DeliveryStatus:
    """Email the user in a slot of the directory, or raise `ses.OverLimit`."""
    user = _recipient(org_id, slot)
    if not isinstance(user, Member):
        return DeliveryStatus.skipped(user)
    owner = Owner(org_id, user.id)
    if (body := write(owner, settings.text("APP_URL"))) is None:
        return DeliveryStatus.skipped("opted_out")
    if ses.send(user.email or "", messages.complete(body, unsubscribing.link_for(owner, kind))):
        return DeliveryStatus("sent")
    telemetry.logger.warning("SES refused an address", slot=slot)
    return DeliveryStatus("failed", "refused")


def skip_reason(owner: Owner) -> Reason | None:
    """Return why a user cannot be emailed now, or None if they can."""
    user = _recipient(owner.org_id, keys.user_slot(owner.user_id))
    return None if isinstance(user, Member) else user


def _recipient(org_id: str, slot: str) -> Member | Reason:
    if not settings.text("EMAIL_SENDER"):
        return "no_sender"
    user = members.read_user(org_id, slot)
    if not (user and user.email):
        return "no_address"
    return blocked.read([user.email]).get(user.email, user) if user.active else "inactive"
