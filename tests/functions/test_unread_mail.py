"""Mail for what stays unread."""

import json
import re
from email.header import decode_header, make_header

import pytest

from bellpull.channels import outbox
from bellpull.model.times import DAY, HOUR, MINUTE, SECOND, from_text
from bellpull_dev import ROOT
from tests.harness import wire
from tests.harness.away import mailed, mails, wait_until

DELAY = 10 * MINUTE
NIGHT = {"from": "22:00", "to": "07:00"}


@pytest.fixture
def table_url():
    return None


@pytest.fixture
def ada(world):
    world.now = int(from_text("2030-03-07T12:00:00Z"))  # a Thursday
    world.directory(put=[{"id": "ada", "email": "ada@example.com"}])
    return world.user("ada")


def ask(user, title="Hello", **fields):
    return user.send(title, send_email=True, **fields)["id"]


def report(world, address, kind="bounce", **details):
    event = json.loads((ROOT / "events/note_bounce.json").read_text())
    recipients = "bouncedRecipients" if kind == "bounce" else "complainedRecipients"
    del event["detail"]["bounce"]
    event["detail"][kind] = {recipients: [{"emailAddress": address}]} | details
    return world.invoke("note_bounce", event)


def test_one_mail_comes_for_all_that_is_unread_when_the_first_is_due(world, ada):
    first, read = ask(ada, "A"), ask(ada, "B")
    unasked = ada.send("Not asked")["id"]
    world.wait(DELAY - MINUTE)
    last = ask(ada, "C")
    ada.do("read", read).ok()
    assert (mailed(world), ada.delivery(first, "email")) == ([], ("waiting", "delay"))
    world.wait(MINUTE)
    assert mailed(world) == [["C", "A"]]
    world.wait(DAY)
    assert [(it.to, it.subject) for it in mails(world)] == [("ada@example.com", "2 unread: C")]
    assert [ada.delivery(it, "email") for it in (first, read, last, unasked)] == [
        ("sent", None),
        ("skipped", "already_read"),
        ("sent", None),
        ("skipped", "not_asked"),
    ]
    assert (ada.badge, world.wire.timers.waiting) == (3, [])
    assert not [it for it in world.items() if it["pk"].startswith("lease#")]


def test_the_record_of_a_replacement_that_asked_for_no_email_takes_one_write(world, ada):
    ask(ada, "First", key="k")
    second = ada.send("Second", key="k")["id"]
    world.wire.calls.clear()
    world.wait(DAY)
    writes = [it for it in world.wire.calls if it.operation in ("PutItem", "UpdateItem")]
    own = [it.operation for it in writes if f"dispatch#{second}" in str(it.request)]
    assert (mailed(world), own) == ([["Second"]], ["PutItem"])


def test_one_that_was_read_does_not_bring_the_next_forward(world, ada):
    ada.do("read", ask(ada, "A")).ok()
    world.wait(DELAY - MINUTE)
    ask(ada, "B")
    world.wait(DELAY - SECOND)
    assert mailed(world) == []
    world.wait(2 * SECOND)
    assert mailed(world) == [["B"]]


def test_no_mail_comes_for_what_has_been_dealt_with(world, ada):
    reasons = {ask(ada): "already_read"}
    ada.call("POST", "/read-all").ok()
    ada.prefer(muted_types=["noise"], no_email_categories=["social"])
    reasons |= {ask(ada, type="noise"): "muted", ask(ada, category="social"): "opted_out"}
    reasons[ask(ada, expires_in=60)] = "gone"
    for deal, reason in [
        (lambda it: ada.do("archive", it), "already_read"),
        (lambda it: ada.snooze(it, HOUR), "snoozed"),
        (lambda it: ada.call("DELETE", f"/{it}"), "gone"),
        (ada.retract, "gone"),
    ]:
        reasons[id_ := ask(ada)] = reason
        deal(id_)
    world.wait(DAY)
    assert mailed(world) == []
    assert {it: ada.delivery(it, "email") for it in reasons} == {
        it: ("skipped", reason) for it, reason in reasons.items()
    }


def test_a_row_is_mailed_as_it_now_stands_and_a_busy_one_does_not_wait_for_ever(world, ada):
    ask(ada, "Export at 0%", key="export")
    ada.update(key="export", set={"title": "Export done"})
    first = ask(ada, "One", key="pr", group_title="{count} comments")
    for asks in (True, False):
        world.wait(4 * MINUTE)
        last = ada.send("More", key="pr", group_title="{count} comments", send_email=asks)["id"]
    assert ada.delivery(last, "email") == ("waiting", "delay")
    world.wait(2 * MINUTE + SECOND)
    assert mailed(world) == [["3 comments", "Export done"]]
    world.wait(DAY)
    assert len(mailed(world)) == 1
    assert {ada.delivery(it, "email") for it in (first, last)} == {("sent", None)}
    assert ada.delivery(ada.send(key="pr")["id"], "email") == ("skipped", "not_asked")


def test_a_replacement_takes_on_no_mail_of_a_row_that_was_read_or_mailed(world, ada):
    read = ask(ada, key="a")
    ada.do("read", read).ok()
    ada.send(key="a")
    overtaken = ask(ada, key="b")
    ask(ada, "Now", key="b", critical=True)
    world.wait(DAY)
    assert mailed(world) == [["Now"]]
    assert {ada.delivery(it, "email") for it in (read, overtaken)} == {("skipped", "replaced")}


def test_what_has_woken_is_explained_by_the_id_that_its_sender_knows(world, ada):
    asked, plain = ask(ada), ada.send()["id"]
    for id_ in (asked, plain):
        ada.snooze(id_, MINUTE).ok()
    world.wait(HOUR)
    assert [
        ada.delivery(it, channel) for it in (asked, plain) for channel in ("email", "push")
    ] == [
        ("sent", None),
        ("skipped", "no_device"),
        ("skipped", "not_asked"),
        ("skipped", "no_device"),
    ]


def test_what_wakes_is_in_one_mail_only(world, ada):
    ada.snooze(ask(ada, "Short"), MINUTE).ok()
    world.wait(HOUR)
    [woken] = ada.ids()
    assert ada.delivery(woken, "email") == ("sent", None)
    ada.snooze(woken, MINUTE).ok()
    world.wait(HOUR)
    assert (mailed(world), ada.badge) == ([["Short"]], 1)


def test_digests_keep_the_users_time_when_the_clocks_change(world, ada):
    ada.prefer(email_frequency="daily", time_zone="america/new_york", digest_time="8:00")
    world.wait(MINUTE)
    for day, time in enumerate(["13:00", "13:00", "13:00", "12:00"]):
        ids = [ask(ada, title) for title in "ABC"]
        world.wait(10 * SECOND)
        assert len(world.wire.timers.waiting) == 1, "They share a schedule"
        assert ada.delivery(ids[0], "email") == ("waiting", "digest")
        wait_until(world, f"{int(time[:2]) - 1}:59")
        assert len(mailed(world)) == day
        world.wait(MINUTE + SECOND)
        assert mailed(world)[day:] == [["C", "B", "A"]]
    assert "Sat 9 Mar, 08:00 EST" in mails(world)[-1].text


def test_a_change_of_preferences_applies_to_what_waits(world, ada):
    ask(ada, "A")
    ada.prefer(email_frequency="weekly")
    world.wait(2 * DAY)
    ada.prefer(email_frequency="daily")
    wait_until(world, "07:59")
    assert mailed(world) == [], "The first daily digest is the next one"
    world.wait(2 * MINUTE)
    ask(ada, "B")
    world.wait(HOUR)
    ada.prefer(email_frequency="unread")
    world.wait(SECOND)
    last = ask(ada, "C")
    ada.prefer(email_frequency="never")
    world.wait(8 * DAY)
    assert (mailed(world), ada.delivery(last, "email")) == (
        [["A"], ["B"]],
        ("skipped", "opted_out"),
    )


def test_quiet_hours_hold_all_but_what_is_critical(world, ada):
    ada.prefer(quiet_hours=NIGHT)
    wait_until(world, "21:55")
    held = ask(ada, "Evening")
    wait_until(world, "02:00")
    ask(ada, "Night")
    ask(ada, "Fire", critical=True)
    world.wait(SECOND)
    assert mailed(world) == [["Fire"]]
    assert ada.service("inspect_data", show="delivery", id=held)["email"] == {
        "outcome": "waiting",
        "reason": "quiet_hours",
        "at": "2030-03-08T07:00:00.000Z",
    }
    wait_until(world, "06:59")
    assert len(mailed(world)) == 1
    wait_until(world, "23:00")
    ask(ada, "Late")
    world.wait(HOUR)
    assert ada.prefer(quiet_hours=None)["quiet_hours"] is None
    world.wait(SECOND)
    assert mailed(world)[1:] == [["Night", "Evening"], ["Late"]]


def test_a_mail_lists_ten_and_counts_the_rest(world, ada, monkeypatch):
    monkeypatch.setattr(outbox, "MAX_AT_ONCE", 50)
    ada.send_batch({"title": str(it), "send_email": True} for it in range(53))
    world.wait(DAY)
    assert mailed(world) == [[str(it) for it in range(49, 39, -1)], ["52", "51", "50"]]
    assert all("And 40 more." in part for part in mails(world)[0][2:4])


def test_what_a_sender_writes_stays_text(world, ada, monkeypatch):
    monkeypatch.setenv("BELLPULL_APP_URL", "https://app.example/")
    title = "</title><b>{heading}</b> =?utf-8?q?A?=\r\nBcc: x@example.com"
    ask(ada, title, markdown="**<script>** " + "x" * 400, action_url='/"><i>')
    world.wait(HOUR)
    [mail] = mails(world)
    shown = str(make_header(decode_header(mail.subject))).replace("\N{ZERO WIDTH SPACE}", "")
    assert (shown, "\n" in mail.subject) == (" ".join(title.split()), False)
    assert not re.search("<(b|script|i)>|</title>.*</title>", mail.html, re.DOTALL)
    assert 'href="https://app.example/&quot;&gt;&lt;i&gt;"' in mail.html
    assert f'{title}\n<script> {"x" * 290}…\nhttps://app.example/"><i>' in mail.text


def test_the_link_stops_this_mail_even_if_critical_and_leaves_broadcasts(world, ada):
    ask(ada, critical=True)
    world.wait(SECOND)
    headers = mails(world)[0].headers
    assert headers["List-Unsubscribe-Post"] == "List-Unsubscribe=One-Click"
    token = headers["List-Unsubscribe"].strip("<>").partition("token=")[2]

    def open_link(method, text=token):
        return world.http(method, "/api/v1/unsubscribe", query={"token": text})

    assert "Stop notification emails?" in open_link("GET").text
    assert open_link("POST", token.replace("-unread.", ".")).status == 400
    assert ada.prefer()["email_frequency"] == "unread"
    assert open_link("POST").status == 200
    assert (ada.prefer()["email_frequency"], ada.prefer()["email_broadcasts"]) == ("never", True)
    unwanted = ask(ada, critical=True)
    world.wait(HOUR)
    assert (len(mails(world)), ada.delivery(unwanted, "email")) == (1, ("skipped", "opted_out"))


@pytest.mark.parametrize(
    ("kind", "details", "cause"),
    [("bounce", {"bounceType": "Permanent"}, "bounced"), ("complaint", {}, "complained")],
)
def test_an_address_that_bounced_or_complained_gets_no_mail_until_it_is_changed(
    world, ada, kind, details, cause
):
    def causes():
        return [
            it["email_blocked"]
            for it in world.invoke("inspect_data", {"show": "members"})["members"]
        ]

    world.directory(put=[{"id": "ada", "email": "Ada@straße.example"}])
    report(world, "ada@xn--strae-oqa.example", bounceType="Transient")
    report(world, "ada@xn--strae-oqa.example", "complaint", complaintFeedbackType="not-spam")
    assert causes() == [None]
    report(world, "ada@xn--strae-oqa.example", kind, **details)
    world.directory(put=[{"id": "ada", "email": "Ada@straße.example", "name": "Ada"}])
    assert causes() == [cause]
    ask(ada, critical=True)
    news = {"title": "News", "body": "For all", "send_email": True}
    world.user("boss", role="admin").call("POST", "/broadcast", news).ok()
    world.settle()
    assert [ada.delivery(it, "email") for it in ada.ids()] == [("skipped", cause)] * 2
    for change in (
        {"put": [{"id": "ada", "email": "new@example.com"}]},
        {"put": [{"id": "ada", "email": "Ada@straße.example"}], "unblock": ["ada@straße.example"]},
    ):
        world.directory(**change)
        ask(ada)
        world.wait(HOUR)
    assert [it.to for it in mails(world)] == ["new@example.com", "Ada@xn--strae-oqa.example"]
    assert {it["ConfigurationSetName"] for it in world.wire.mail} == {"MailReports"}


@pytest.mark.parametrize(
    ("member", "sender", "expected"),
    [
        ({"email": None}, "news@example.com", ("skipped", "no_address")),
        ({"active": False}, "news@example.com", ("skipped", "inactive")),
        ({}, "", ("skipped", "no_sender")),
        ({"email": "é@example.com"}, "news@example.com", ("failed", "refused")),
    ],
)
def test_the_notification_arrives_even_where_no_mail_can(
    world, ada, monkeypatch, member, sender, expected
):
    monkeypatch.setenv("BELLPULL_EMAIL_SENDER", sender)
    world.directory(put=[{"id": "ada"} | member])
    id_ = ask(ada)
    world.wait(HOUR)
    assert (ada.badge, mails(world), ada.delivery(id_, "email")) == (1, [], expected)


def test_a_send_mails_those_who_leave_it_unread_and_a_broadcast_mails_at_once(world, ada, service):
    world.directory(put=[{"id": "bo", "email": "bo@example.com"}])
    world.invoke("start_send", {"to": {"everyone": True}, "title": "Hi", "send_email": True})
    news = {"title": "News", "body": "For all", "send_email": True}
    world.user("boss", role="admin").call("POST", "/broadcast", news).ok()
    world.settle()
    ada.call("POST", "/read-all").ok()
    world.wait(HOUR)
    assert [(it.to, it.subject) for it in mails(world)[2:]] == [("bo@example.com", "Hi")]
    assert ada.delivery(*ada.ids(type="broadcast"), "email") == ("sent", None)
    assert not {"mailed", "send_email"} & ada.list(type="system")[0].keys()


def test_it_waits_out_the_daily_quota_and_leaves_out_what_is_read_meanwhile(world, ada):
    quota = {"Code": "TooManyRequestsException", "Message": "Daily message quota exceeded."}
    world.wire.fault = lambda it: it.operation == "SendEmail" and wire.answer(429, Error=quota)
    read, unread = ask(ada, "A"), ask(ada, "B")
    world.wait(HOUR)
    assert ada.delivery(unread, "email") == ("waiting", "queued")
    ada.do("read", read).ok()
    world.wire.fault = None
    world.wait(11 * MINUTE)
    assert (mailed(world), world.receive("JobFailures")) == ([["B"]], [])


def test_a_mail_that_was_given_up_on_says_so_and_a_repair_sends_it(world, ada):
    world.wire.fault = lambda it: it.operation == "SendEmail" and wire.error("MessageRejected")
    id_ = ask(ada)
    world.wait(2 * HOUR)
    assert (ada.delivery(id_, "email"), len(world.receive("JobFailures"))) == (
        ("failed", "gave_up"),
        1,
    )
    world.wire.fault = None
    assert ada.service("check_inbox", repair=True)["unsent"] == ["email"]
    world.wait(MINUTE)
    assert (mailed(world), ada.delivery(id_, "email")) == ([["Hello"]], ("sent", None))


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"time_zone": "Mars/Olympus"}, "time_zone"),
        ({"time_zone": "../../etc/passwd"}, "time_zone"),
        ({"time_zone": "America"}, "time_zone"),
        ({"digest_time": "24:00"}, "digest_time"),
        ({"digest_time": 800}, "digest_time"),
        ({"email_frequency": "hourly"}, "email_frequency"),
        ({"quiet_hours": {"to": "07:00"}}, "quiet_hours.from"),
        ({"quiet_hours": {"from": "7:00", "to": "07:00"}}, "quiet_hours.to"),
        ({"no_push_categories": [str(it) for it in range(51)]}, "no_push_categories"),
    ],
)
def test_a_bad_preference_is_named(ada, change, field):
    assert ada.call("PATCH", "/preferences", change).refusal == (400, "validation_failed", field)


def test_a_user_cannot_have_themselves_mailed(ada):
    refusal = ada.call("POST", "", {"title": "Hi", "sendEmail": True}).refusal
    assert refusal == (400, "validation_failed", "send_email")


def test_an_ordinary_replacement_does_not_put_off_what_was_critical(world, ada):
    ada.prefer(email_frequency="weekly")
    ids = [ask(ada, "Fire", key="k", critical=True), ask(ada, "Still fire", key="k")]
    world.wait(MINUTE)
    assert [ada.delivery(it, "email") for it in ids] == [("sent", None)] * 2
    world.wait(8 * DAY)
    assert mailed(world) == [["Still fire"]]


def test_no_row_is_mailed_for_one_that_was_deleted_or_whose_successor_was_mailed(world, ada):
    ada.prefer(email_frequency="daily")
    ada.call("DELETE", f"/{ask(ada, key='a')}").ok()
    ada.send(key="a")
    ask(ada, key="b")
    critical = ask(ada, "Once", key="b", critical=True)
    world.wait(MINUTE)
    ada.snooze(critical, MINUTE).ok()
    world.wait(2 * DAY)
    assert mailed(world) == [["Once"]]


def test_however_much_waits_for_the_quota_one_mail_asks_for_all_of_it(world, ada):
    quota = {"Code": "TooManyRequestsException", "Message": "Daily message quota exceeded."}
    world.wire.fault = lambda it: it.operation == "SendEmail" and wire.answer(429, Error=quota)
    for _ in range(6):
        ask(ada)
    world.wait(35 * MINUTE)
    assert sum(it.operation == "SendEmail" for it in world.wire.calls) == 3


def test_settling_goes_on_where_a_worker_left_off(world, ada):
    ada.send_batch({"send_email": True} for _ in range(12))
    settles = []

    def die_after_four(call):
        if "REMOVE #view" in call.request.get("UpdateExpression", ""):
            settles.append(call)
            if len(settles) % 5 == 0:
                raise wire.Death

    world.wire.fault = die_after_four
    world.wait(2 * HOUR)
    assert {ada.delivery(it, "email") for it in ada.ids()} == {("sent", None)}
    assert (len(mailed(world)), world.receive("JobFailures")) == (1, [])


@pytest.mark.parametrize("first_is_critical", [True, False])
def test_a_row_that_has_replaced_a_critical_one_and_another_is_mailed_once(
    world, ada, first_is_critical
):
    ask(ada, "One", key="k", critical=first_is_critical)
    ask(ada, "Two", key="k", critical=not first_is_critical)
    last = ada.send("Three", key="k")["id"]
    world.wait(HOUR)
    assert (mailed(world), ada.delivery(last, "email")) == ([["Three"]], ("sent", None))


def test_a_removal_during_that_mail_leaves_no_record_of_it(world, ada):
    ask(ada, "One", key="k")
    ada.send("Two", key="k")

    def remove_before_the_record(call):
        if call.operation == "PutItem" and "via" in call.request["Item"]:
            world.wire.fault = None
            world.directory(remove=[{"id": "ada"}])
            world.settle()

    world.wire.fault = remove_before_the_record
    world.wait(HOUR)
    assert (mailed(world), world.wire.fault) == ([["Two"]], None)
    assert [it["sk"] for it in world.items() if it["pk"].startswith("inbox#")] == ["head"]
