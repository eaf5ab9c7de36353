"""`bellpull explain`"""

from typing import cast

import click

from bellpull_cli.options import json_option, one_argument, org_option, pass_stack, user_option
from bellpull_cli.output import show
from bellpull_client import Bellpull, Stack, Standing

_OUTCOMES = {
    "sent": "{channel} was sent{at}",
    "waiting": "{channel} is waiting{until}",
    "skipped": "{channel} was not sent",
    "failed": "{channel} failed{at}",
}
REASONS = {
    "delay": "it goes only if the notification is still unread then",
    "digest": "the user gets a daily or weekly digest",
    "quiet_hours": "the user's quiet hours hold it",
    "queued": "it is due, and waits for a worker or for {carrier} to take it",
    "not_asked": "the notification was sent with {field} false",
    "already_read": "the user had read the notification",
    "snoozed": "the user had snoozed the notification",
    "replaced": "a later notification with the same key took its place",
    "gone": "the notification was deleted or retracted, or had expired",
    "muted": "the user has muted its type or category",
    "opted_out": "the user has switched that off, for its category or altogether",
    "no_sender": "the stack has no EmailSender",
    "no_address": "the directory has no address for the user",
    "inactive": "the user is inactive in the directory",
    "bounced": "the address has bounced (`bellpull members unblock` lifts that)",
    "complained": "the user has reported an earlier mail as spam",
    "no_device": "the user had no device with push switched on",
    "refused": "{carrier} refused it",
    "gave_up": "every attempt failed (`bellpull failures` shows what can be replayed)",
}
_WORDS = {
    "email": {"channel": "The mail", "carrier": "SES", "field": "send_email"},
    "push": {"channel": "The push", "carrier": "the push service", "field": "send_push"},
}


@click.command()
@click.argument("notification_id", metavar="ID", callback=one_argument)
@user_option
@org_option
@json_option
@pass_stack
def explain(
    stack: Stack, notification_id: str, user_id: str, org_id: str | None, as_json: bool
) -> None:
    """Tell why a user did or did not get a mail or a push for a notification.

    \b
    bellpull list --user usr_1 --view all     # for its ID
    bellpull explain --user usr_1 ntf_...
    """
    channels = Bellpull(stack).delivery(user_id, notification_id, org_id=org_id)
    sentences = (_sentence(name, cast("Standing", it)) for name, it in channels.items())
    show(channels, "\n".join(sentences), as_json=as_json)


def _sentence(channel: str, standing: Standing) -> str:
    generic = {"channel": f"The {channel} message", "carrier": channel, "field": channel}
    words = _WORDS.get(channel, generic)
    outcome, reason, at = standing["outcome"], standing["reason"], standing["at"]
    time = at and f"{at[:10]} {at[11:19]} UTC"
    times = {
        "at": f" at {time}" if time else "",
        "until": f" until {time}" if time and reason != "queued" else "",
    }
    # A stack that is newer than the command may have a reason that this does not know.
    why = f": {REASONS.get(reason, reason)}" if reason else ""
    return f"{_OUTCOMES[outcome]}{why}.".format(**words, **times)
