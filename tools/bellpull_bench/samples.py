"""Each function's sample event, in a table that has what the event speaks of."""

import json
import os
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from typing import Any

from bellpull.audience import broadcasts, topics
from bellpull.channels.email import unsubscribing
from bellpull.channels.push import devices
from bellpull.inbox import creation
from bellpull.inbox.changing import Inbox
from bellpull.model.api.callers import Caller
from bellpull.model.api.drafts import Draft
from bellpull.model.inbox import rules
from bellpull.model.inbox.state import Owner
from bellpull.model.times import HOUR, to_text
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
    if function == "answer_notification":
        buttons = {"buttons": [{"id": "approve", "label": "Approve"}]}
        Inbox(_OWNER).edit(newest, rules.update(buttons, read=False, sequence=None))
    until = clock.now() + HOUR
    shelved = {
        "unarchive_notification": rules.ARCHIVE,
        "unsnooze_notification": rules.snooze(until),
    }
    if function in shelved:
        Inbox(_OWNER).edit(newest, shelved[function])
    members.save(_OWNER.org_id, ("user", _OWNER.user_id), {"email": "one@example.com"})
    topics.apply(topics.Membership(action="subscribe", topic="doc:7", user_ids=[_OWNER.user_id]))
    sockets.save(sockets.Socket(_CONNECTION, *_OWNER, clock.now() + HOUR, since=0))
    news = broadcasts.BroadcastDraft(title="News", body="For all", send_email=True)
    blanks = {
        _SAMPLE_ID: newest,
        "2030-01-02T09:00:00Z": to_text(until),
        "<token>": token(_OWNER.user_id, role="admin"),
        "<ticket>": tickets.issue(Caller(_OWNER))["url"].partition("=")[2],
        "<broadcast>": broadcasts.start(_OWNER, news, None)["broadcast"]["id"],
        "<link>": unsubscribing.link_for(_OWNER).partition("=")[2],
    }
    if function == "send_push":
        blanks |= _a_waiting_push(rig)
    text = (ROOT / f"events/{function}.json").read_text()
    for blank, value in blanks.items():
        text = text.replace(blank, value)
    event = json.loads(text)
    if function == "list_notifications":
        event["rawQueryString"] = ""
    return event | seeding.ordinary(1) if function == "create_notification" else event


class _PushService(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(201)
        self.end_headers()

    def log_message(self, *_: object) -> None:
        """Keep the access log out of the results."""


def _a_waiting_push(rig: Rig) -> dict[str, str]:
    server = rig.enter_context(HTTPServer(("127.0.0.1", 0), _PushService))
    Thread(target=server.serve_forever, daemon=True).start()
    rig.callback(server.shutdown)
    origin = os.environ["BELLPULL_PUSH_ORIGINS"] = f"http://127.0.0.1:{server.server_port}"
    sample = json.loads(json.loads((ROOT / "events/register_device.json").read_text())["body"])
    subscription = devices.PushSubscription.parse(sample | {"endpoint": f"{origin}/push"})
    device = devices.register(_OWNER, subscription)["device"]
    draft = Draft.parse(seeding.ordinary(1) | _OWNER._asdict())
    made = creation.create_one(draft, invocation_id="push")["notification"]
    return {"<device>": device["id"], _SAMPLE_ID: made["id"]}
