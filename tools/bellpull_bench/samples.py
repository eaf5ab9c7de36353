"""Each function's sample event, in a table that has what the event speaks of."""

import json
from typing import Any

from bellpull.audience import broadcasts
from bellpull.channels import unsubscribing
from bellpull.inbox.changing import Inbox
from bellpull.model.callers import Caller
from bellpull.model.state import Owner
from bellpull.model.times import HOUR
from bellpull.runtime import clock
from bellpull.sockets import tickets
from bellpull.table import members, sockets
from bellpull_bench.rig import Rig, token
from bellpull_dev import ROOT, seeding

_OWNER = Owner("default", "usr_1")
_SAMPLE_ID = "ntf_01b8dac5b400a1b2c3d4e5f6"
_CONNECTION = "L0SM9cOFvHcCIhw="


def prepare(rig: Rig, function: str) -> Any:
    """The inbox has 90 days of counters, pages are of 50 and notifications of about 500 bytes."""
    rig.new_table()
    newest = seeding.fill(_OWNER, 400)[-1]
    if function in ("restore_notification", "purge_notification"):
        Inbox(_OWNER).delete(newest)
    if function in ("mark_unread", "mark_many_unread"):
        Inbox(_OWNER).mark_read(newest)
    members.save(_OWNER.org_id, ("user", _OWNER.user_id), {"email": "one@example.com"})
    sockets.save(sockets.Socket(_CONNECTION, *_OWNER, clock.now() + HOUR, since=0))
    news = broadcasts.BroadcastDraft(title="News", body="For all", send_email=True)
    blanks = {
        _SAMPLE_ID: newest,
        "<token>": token(_OWNER.user_id, role="admin"),
        "<ticket>": tickets.issue(Caller(_OWNER))["url"].partition("=")[2],
        "<broadcast>": broadcasts.start(_OWNER, news, None)["broadcast"]["id"],
        "<link>": unsubscribing.link_for(_OWNER).partition("=")[2],
    }
    text = (ROOT / f"events/{function}.json").read_text()
    for blank, value in blanks.items():
        text = text.replace(blank, value)
    event = json.loads(text)
    if function == "list_notifications":
        event["rawQueryString"] = ""
    return event | seeding.ordinary(1) if function == "create_notification" else event
