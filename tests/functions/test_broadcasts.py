import json
import re
from collections import Counter
from email.header import decode_header, make_header

import pytest

from bellpull.audience import fan_out
from bellpull.model.times import DAY, SECOND
from tests.harness import wire

NEWS = {"title": "Maintenance", "body": "Tonight"}
UNSUBSCRIBE = "/api/v1/unsubscribe"


@pytest.fixture
def admin(world):
    return world.user("boss", role="admin")


def enrol(world, count):
    world.directory(put=[{"id": f"u{n}", "email": f"u{n}@example.com"} for n in range(count)])


def start(admin, **fields):
    reply = admin.call("POST", "/broadcast", NEWS | fields)
    assert reply.status == 202
    return reply.json["broadcast"]["id"]


def progress(admin, broadcast):
    report = admin.call("GET", f"/broadcast/{broadcast}").ok()["broadcast"]
    return report["status"], report["delivered"], report["emailed"]


def recipients(world):
    return sorted(it for mail in world.wire.mail for it in mail["Destination"]["ToAddresses"])


def test_every_active_user_gets_it_once_and_the_right_ones_a_mail(world, admin):
    enrol(world, 3)
    world.directory(
        put=[{"id": "u1", "active": False}, {"id": "mailless"}, {"kind": "agent", "id": "bot"}]
    )
    world.directory(org_id="acme", put=[{"id": "u0", "email": "acme@example.com"}])
    world.user("u2").call("PATCH", "/preferences", {"email_broadcasts": False}).ok()
    broadcast = start(admin, sendEmail=True)
    assert progress(admin, broadcast) == ("queued", 0, 0)
    world.work(queues=["FanOutQueue"])
    assert progress(admin, broadcast) == ("sending", 3, 0)
    world.work()
    assert progress(admin, broadcast) == ("done", 3, 1)
    assert [world.user(it).badge for it in ("u0", "u1", "u2", "mailless", "bot")] == [1, 0, 1, 1, 0]
    assert (world.user("u0", "acme").badge, recipients(world)) == (0, ["u0@example.com"])
    expected = NEWS | {
        "type": "broadcast",
        "sent_by": "boss",
        "action_url": "/dashboard/notifications",
    }
    assert expected.items() <= world.user("u0").list()[0].items()


def test_chunks_split_until_they_are_small_and_may_each_come_twice(world, admin, monkeypatch):
    monkeypatch.setattr(fan_out, "MAX_CHUNK", 2)
    enrol(world, 24)
    broadcast = start(admin, send_email=True)
    world.work(times=2)
    assert sum(item.get("fate") == "split" for item in world.items()) > 1
    assert progress(admin, broadcast) == ("done", 24, 24)
    assert {world.user(f"u{n}").badge for n in range(24)} == {1}
    assert len(set(recipients(world))) == len(recipients(world)) == 24


def test_only_admins_of_its_organisation_can_start_or_see_a_broadcast(world, admin, ada):
    path = f"/broadcast/{start(admin)}"
    assert ada.call("POST", "/broadcast", NEWS).status == ada.call("GET", path).status == 403
    assert world.user("boss", "acme", role="admin").call("GET", path).status == 404
    assert world.user("other", role=["owner"]).call("GET", path).status == 200


def test_a_key_holds_for_the_whole_organisation_and_for_a_day(world, admin):
    enrol(world, 1)

    def post(user, **fields):
        return user.call("POST", "/broadcast", NEWS | fields, headers={"Idempotency-Key": "k"})

    first = post(admin).ok()
    assert post(world.user("other", role="owner")).ok() == first
    assert post(admin, title="Other").refusal == (409, "conflict")
    world.work()
    assert world.user("u0").badge == 1
    world.now += DAY + SECOND
    assert post(admin).ok()["broadcast"]["id"] != first["broadcast"]["id"]


def test_mail_needs_a_sender(admin, monkeypatch):
    monkeypatch.setenv("BELLPULL_EMAIL_SENDER", "")
    reply = admin.call("POST", "/broadcast", NEWS | {"send_email": True})
    assert reply.refusal == (400, "validation_failed", "send_email")


def test_a_broadcast_that_cannot_finish_says_so_and_is_done_after_a_replay(world, admin):
    enrol(world, 2)
    world.wire.fault = lambda call: call.operation == "SendEmail" and wire.error("MessageRejected")
    broadcast = start(admin, send_email=True)
    world.work()
    assert progress(admin, broadcast) == ("failed", 2, 0)
    failures = world.receive("JobFailures")
    reasons = [it["MessageAttributes"]["Reason"]["StringValue"] for it in failures]
    assert reasons == ["SendEmail: MessageRejected"] * 2
    world.wire.fault = None
    assert all(world.deliver("send_email", it["Body"]) for it in failures)
    assert progress(admin, broadcast) == ("done", 2, 2)


def test_a_worker_that_keeps_dying_fails_the_broadcast_too(world, admin):
    def die(call):
        if call.operation == "SendMessageBatch":
            raise wire.Death

    broadcast = start(admin)
    world.wire.fault = die
    world.work()
    assert progress(admin, broadcast)[0] == "failed"
    assert [json.loads(it["Body"])["kind"] for it in world.receive("JobFailures")] == ["fan_out"]


def test_one_address_that_ses_refuses_does_not_fail_the_rest(world, admin):
    enrol(world, 2)
    world.directory(
        put=[{"id": "a", "email": "é@example.com"}, {"id": "b", "email": "b@bücher.example"}]
    )
    world.wire.fault = lambda call: (
        "u0@" in str(call.request.get("Destination")) and wire.error("BadRequestException")
    )
    broadcast = start(admin, send_email=True)
    world.work()
    assert progress(admin, broadcast) == ("done", 4, 2)
    assert admin.call("GET", f"/broadcast/{broadcast}").ok()["broadcast"]["email_refused"] == 2
    assert recipients(world) == ["b@xn--bcher-kva.example", "u1@example.com"]


def test_mail_keeps_to_its_rate(world, admin, monkeypatch):
    monkeypatch.setenv("BELLPULL_EMAILS_PER_SECOND", "2")
    enrol(world, 5)
    seconds = []
    world.wire.fault = lambda call: (
        call.operation == "SendEmail" and seconds.append(world.now // SECOND)
    )
    start(admin, send_email=True)
    world.work()
    assert list(Counter(seconds).values()) == [2, 2, 1]


@pytest.mark.parametrize("title", ["<b>A</b>\r\nBcc: x@example.com", "=?utf-8?q?A?= " * 12 + "é"])
def test_what_an_admin_writes_stays_text_in_a_mail(world, admin, monkeypatch, title):
    monkeypatch.setenv("BELLPULL_APP_URL", "https://app.example/")
    enrol(world, 1)
    start(admin, title=title, body="<script>\nx", action_url='/"><i>', send_email=True)
    world.work()
    mail = world.wire.mail[0]["Content"]["Simple"]
    subject, html = mail["Subject"]["Data"], mail["Body"]["Html"]["Data"]
    assert "\n" not in subject
    shown = str(make_header(decode_header(subject))).replace("\N{ZERO WIDTH SPACE}", "")
    assert shown == " ".join(title.split())
    assert not re.search("<(b|script|i)>", html)
    assert "&lt;script&gt;<br>x" in html
    assert f'{title}\n\n<script>\nx\n\nhttps://app.example/"><i>' in mail["Body"]["Text"]["Data"]


def test_a_damaged_link_is_a_page_in_a_browser_and_an_error_to_a_program(world, caplog):
    query = {"token": "<cut>"}
    page = world.http("GET", UNSUBSCRIBE, query=query, headers={"Accept": "text/html,*/*"})
    assert page.status == 400
    assert "<h1>This link is damaged</h1>" in page.text
    assert "<cut>" not in page.text
    assert caplog.messages.count("Refused") == 1
    assert world.http("GET", UNSUBSCRIBE, query=query).refusal[2] == "token"


def test_the_unsubscribe_link_asks_on_get_and_acts_on_post(world, admin):
    enrol(world, 1)
    start(admin, send_email=True)
    world.work()
    headers = {it["Name"]: it["Value"] for it in world.wire.mail[0]["Content"]["Simple"]["Headers"]}
    assert headers["List-Unsubscribe-Post"] == "List-Unsubscribe=One-Click"
    query = {"token": headers["List-Unsubscribe"].strip("<>").partition("token=")[2]}

    def wants_mail():
        return world.user("u0").call("GET", "/preferences").ok()["email_broadcasts"]

    assert '<form method="post">' in world.http("GET", UNSUBSCRIBE, query=query).text
    for forged in ("", "é", "x" + query["token"][1:]):
        assert world.http("POST", UNSUBSCRIBE, query={"token": forged}).status == 400
    assert wants_mail()
    assert (
        world.http("POST", UNSUBSCRIBE, query=query, body=b"List-Unsubscribe=One-Click").status
        == 200
    )
    assert not wants_mail()
    world.directory(remove=[{"id": "u0"}])
    assert world.http("POST", UNSUBSCRIBE, query=query).status == 200
    assert "u0" not in [item.get("user_id") for item in world.items()]
