"""Sending one email through SES, within the stack's rate and SES's own limits."""

import secrets

from botocore.exceptions import ClientError

from bellpull.channels.email.messages import EmailMessage
from bellpull.model.content import addresses
from bellpull.model.errors import Unavailable
from bellpull.model.sends.lifecycle import Obstacle
from bellpull.model.times import MINUTE, SECOND
from bellpull.runtime import aws, clock, settings, telemetry
from bellpull.table import emails

# Time to send an email and then to record it. One that is sent but not recorded is sent again.
_SECONDS_TO_SEND = 22
# The quota covers a rolling 24 hours, so capacity comes back gradually.
_QUOTA_PAUSE = 9 * MINUTE
_MAX_JITTER_SECONDS = 60


class OverLimit(Exception):
    """SES accepts no email for now, for any recipient."""

    def __init__(self, obstacle: Obstacle) -> None:
        super().__init__()
        self.obstacle = obstacle
        self.until = clock.now() + (_QUOTA_PAUSE if obstacle == "ses_daily_quota" else 0)


def jitter() -> int:
    """Return random seconds to add to a wait, so that postponed emails do not all retry at once."""
    return 2 + secrets.randbelow(_MAX_JITTER_SECONDS - 1)


def send(address: str, message: EmailMessage) -> bool:
    """Send an email, or raise `OverLimit`. Return False if the address is rejected."""
    _wait_for_rate_limit()
    if (recipient := addresses.in_ascii(address)) is None:
        return False
    parts = (message.subject, message.text, message.html)
    subject, text, html = ({"Data": part, "Charset": "UTF-8"} for part in parts)
    headers = [
        {"Name": "List-Unsubscribe", "Value": f"<{message.unsubscribe_url}>"},
        {"Name": "List-Unsubscribe-Post", "Value": "List-Unsubscribe=One-Click"},
    ]
    simple = {"Subject": subject, "Body": {"Text": text, "Html": html}, "Headers": headers}
    try:
        # SES takes no idempotency token, so the SDK must not retry.
        aws.client("sesv2", attempts=1).send_email(
            FromEmailAddress=addresses.sender(settings.text("EMAIL_SENDER")),
            ConfigurationSetName=settings.text("CONFIGURATION_SET"),
            Destination={"ToAddresses": [recipient]},
            Content={"Simple": simple},
        )
    except Unavailable as error:
        if not error.throttled:
            raise
        # The two limits share an error code, and differ only in the message.
        is_daily = "daily" in error.throttled.lower()
        raise OverLimit("ses_daily_quota" if is_daily else "ses_sending_rate") from error
    except ClientError as error:
        if error.response["Error"]["Code"] != "BadRequestException":
            raise
        # SES does not say what was wrong. If it rejects every email, the error alarm must fire.
        telemetry.report(error)
        return False
    return True


def _wait_for_rate_limit() -> None:
    while clock.seconds_left() > _SECONDS_TO_SEND:
        if emails.count_towards_rate(clock.now(), per_second=settings.number("EMAILS_PER_SECOND")):
            return
        clock.sleep(1 - clock.now() % SECOND / SECOND)
    raise Unavailable("The email could not be sent in time within EmailsPerSecond.")
