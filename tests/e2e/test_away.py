"""Mail and web push on the deployed template, whose delay is one minute."""

import json
import re

import pytest

from bellpull_dev import ROOT
from tests.e2e.stack import eventually


def enrol(stack, user):
    stack.invoke("DirectoryFunctionName", {"put": [{"id": user, "email": f"{user}@example.com"}]})


def outcome(stack, user, id_, channel="email"):
    told = stack.invoke("InspectFunctionName", {"show": "delivery", "user_id": user, "id": id_})
    return told[channel]["outcome"], told[channel]["reason"]


@pytest.mark.slow
def test_one_mail_comes_for_what_is_left_unread_and_none_if_all_is_read(stack, user, push_service):
    reader, phone, ids = f"{user}_reader", push_service.subscribe(), {}
    stack.inbox(stack.token(user), "POST", "/devices", json=phone.subscription)
    for who, read in ((reader, "ABC"), (user, "B")):
        enrol(stack, who)
        batch = [{"user_id": who, "title": it, "send_email": True} for it in "ABC"]
        for made in stack.invoke("CreateFunctionName", {"notifications": batch})["results"]:
            ids[who, made["notification"]["title"]] = made["notification"]["id"]
        chosen = {"notification_ids": [ids[who, it] for it in read]}
        stack.inbox(stack.token(who), "POST", "/bulk-read", json=chosen)
    eventually(lambda: {"A", "C"} <= set(phone.titles))

    def sent():
        return [it for it in stack.mail() if user in str(it["to"])]

    [mail] = eventually(sent, seconds=180, pause=2)
    assert (mail["subject"], re.findall(r"(?m)^[ABC]$", mail["text"])) == (
        "2 unread: C",
        ["C", "A"],
    )
    eventually(lambda: outcome(stack, user, ids[user, "A"]) == ("sent", None))
    assert outcome(stack, reader, ids[reader, "A"]) == ("skipped", "already_read")
    assert sent() == [mail]
    path = re.search(r"/api/v1/unsubscribe\S+", mail["text"])[0]
    stack.request("POST", path).raise_for_status()
    assert stack.inbox(stack.token(user), "GET", "/preferences")["email_frequency"] == "never"


def test_a_bounce_stops_mail_to_the_address(stack, user):
    """Only AWS can put an event of SES on a bus, so the rule and its target are tried apart."""
    enrol(stack, user)
    report = (ROOT / "events/note_bounce.json").read_text().replace("one@", f"{user}@")
    own = report.replace("MailReports", stack.function("MailReports"))
    events = stack.client("events")
    [rule] = events.list_rules(NamePrefix="bellpull-NoteBounce")["Rules"]
    tried = (
        events.test_event_pattern(EventPattern=rule["EventPattern"], Event=it)
        for it in (own, report)
    )
    assert [it["Result"] for it in tried] == [True, False]
    [target] = events.list_targets_by_rule(Rule=rule["Name"])["Targets"]
    assert target["Arn"].endswith(stack.function("NoteBounce"))
    assert stack.invoke("NoteBounce", json.loads(own)) == {"blocked": 1}
    payload = {"user_id": user, "title": "Hello", "send_email": True}
    id_ = stack.invoke("CreateFunctionName", payload)["notification"]["id"]
    assert outcome(stack, user, id_) == ("skipped", "bounced")
