"""What SES reports of mail that it has sent."""

from collections.abc import Mapping
from typing import Any

from bellpull.table import blocked


def note(report: Mapping[str, Any]) -> int:
    """Stop mail to those who complained or bounced for good. Tell how many they are."""
    cause: blocked.Cause
    match report:
        case {"bounce": {"bounceType": "Permanent", "bouncedRecipients": recipients}}:
            cause = "bounced"
        case {"complaint": {"complaintFeedbackType": "not-spam"}}:
            return 0
        case {"complaint": {"complainedRecipients": recipients}}:
            cause = "complained"
        case _:
            return 0
    for recipient in recipients:
        # A mail server may report it with a name, as in `Ada <ada@example.com>`.
        blocked.block(recipient["emailAddress"].rpartition("<")[2].rstrip("> "), cause)
    return len(recipients)
