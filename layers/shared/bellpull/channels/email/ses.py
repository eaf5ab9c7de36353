"""The one path that all mail takes: who may be mailed, the stack's rate, and SES's limits."""

import secrets

from botocore.exceptions import ClientError

from bellpull.channels.email import messages
from bellpull.model.content import addresses
from bellpull.model.delivery.records import DeliveryStatus, Reason
from bellpull.model.errors import Unavailable
from bellpull.model.sends.lifecycle import Obstacle
from bellpull.model.times import MINUTE, SECOND
from bellpull.runtime import aws, clock, settings, telemetry
from bellpull.table import blocked, emails
from bellpull.table.members import Member

# Time to send, and then to record it. A mail that is sent and not recorded is sent again.
_SECONDS_TO_SEND = 22
# The quota is over a rolling 24 hours, so room comes back bit by bit.
_QUOTA_PAUSE = 9 * MINUTE
_SPREAD_SECONDS = 60


class OverLimit(Exception):
    """SES takes no mail for now, whoever it is for."""

    def __init__(self, obstacle: Obstacle) -> None:
        super().__init__()
        self.obstacle = obstacle
        self.until = clock.now() + (_QUOTA_PAUSE if obstacle == "ses_daily_quota" else 0)


def spread() -> int:
    """Give some seconds to add to a wait, so that mails put off together do not return together."""
    return 2 + secrets.randbelow(_SPREAD_SECONDS - 1)


def skip_reason(user: Member | None) -> Reason | None:
    """Tell why no mail can go to a user as things stand, if none can."""
    if not settings.text("EMAIL_SENDER"):
        return "no_sender"
    if not (user and user.email):
        return "no_address"
    return blocked.read([user.email]).get(user.email) if user.active else "inactive"


def post(user: Member, message: messages.EmailMessage, unsubscribe_url: str) -> DeliveryStatus:
    """Send one mail in its turn, or raise `OverLimit`."""
    _wait_for_turn()
    if _hand_to_ses(user.email or "", message, unsubscribe_url):
        return DeliveryStatus("sent")
    telemetry.logger.warning("SES refused an address", slot=user.slot)
    return DeliveryStatus("failed", "refused")


def _wait_for_turn() -> None:
    while clock.seconds_left() > _SECONDS_TO_SEND:
        if emails.count_towards_rate(clock.now(), per_second=settings.number("EMAILS_PER_SECOND")):
            return
        clock.sleep(1 - clock.now() % SECOND / SECOND)
    raise Unavailable("The sending rate left no turn for this mail.")


def _hand_to_ses(address: str, message: messages.EmailMessage, unsubscribe_url: str) -> bool:
    """Send, or give False if this one address is at fault. Any other refusal needs an operator."""
    subject, text, html = ({"Data": part, "Charset": "UTF-8"} for part in message)
    headers = [
        {"Name": "List-Unsubscribe", "Value": f"<{unsubscribe_url}>"},
        {"Name": "List-Unsubscribe-Post", "Value": "List-Unsubscribe=One-Click"},
    ]
    recipient = addresses.in_ascii(address)
    if recipient is None:
        return False
    try:
        # SES takes no idempotency token, so the SDK must not try twice.
        aws.client("sesv2", attempts=1).send_email(
            FromEmailAddress=addresses.sender(settings.text("EMAIL_SENDER")),
            ConfigurationSetName=settings.text("CONFIGURATION_SET"),
            Destination={"ToAddresses": [recipient]},
            Content={
                "Simple": {
                    "Subject": subject,
                    "Body": {"Text": text, "Html": html},
                    "Headers": headers,
                }
            },
        )
    except Unavailable as error:
        if not error.throttled:
            raise
        # The two limits have one code, and differ only in their words.
        is_daily = "daily" in error.throttled.lower()
        raise OverLimit("ses_daily_quota" if is_daily else "ses_sending_rate") from error
    except ClientError as error:
        if error.response["Error"]["Code"] != "BadRequestException":
            raise
        # SES does not say whose fault it is. If every mail is refused, the alarm must go off.
        telemetry.report(error)
        return False
    return True
