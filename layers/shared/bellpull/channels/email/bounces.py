"""Handling the bounces and complaints that SES reports."""

from collections.abc import Mapping
from typing import Any

from bellpull.table import blocked


def note(report: Mapping[str, Any]) -> int:
    """Block the addresses that complained or bounced permanently, and return how many."""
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
        # The receiving server may report an address with a name, as in `Ada <ada@example.com>`.
        blocked.block(recipient["emailAddress"].rpartition("<")[2].rstrip("> "), cause)
    return len(recipients)
