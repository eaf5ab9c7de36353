"""Addresses, the sender, and what happens at SES's limits."""

import re
from email import message_from_string, policy

import pytest

from bellpull.model.content import addresses
from bellpull.model.times import DAY, HOUR, MINUTE
from bellpull_dev import template
from tests.harness import wire

NEWS = {"title": "News", "body": "For all", "send_email": True}


@pytest.fixture
def table_url():
    return None


def broadcast_to(world, *emails, **fields):
    """Start one, and give a way to ask for its progress."""
    world.directory(put=[{"id": number, "email": it} for number, it in enumerate(emails)])
    admin = world.user("boss", role="admin")
    started = admin.call("POST", "/broadcast", NEWS | fields).ok()["broadcast"]
    return lambda: admin.call("GET", f"/broadcast/{started['id']}").ok()["broadcast"]


@pytest.mark.parametrize(
    ("domain", "encoded"),
    [
        ("straße.example", "xn--strae-oqa.example"),
        ("βόλος.example", "xn--nxasmm1c.example"),
        ("Bu\u0308cher.Example", "xn--bcher-kva.example"),
        ("उदाहरण.भारत", "xn--p1b6ci4b4b3a.xn--h2brj9c"),
        ("under_score.Example", "under_score.Example"),
    ],
)
def test_a_domain_is_encoded_by_idna_2008(world, domain, encoded):
    broadcast_to(world, f"X@{domain}")
    world.work()
    assert [it["Destination"]["ToAddresses"] for it in world.wire.mail] == [[f"X@{encoded}"]]


@pytest.mark.parametrize("domain", ["a\u200db.example", "é.example\nBcc: b", "é.example, b", "é"])
def test_a_domain_that_cannot_be_encoded_is_no_address(domain):
    assert not addresses.is_address(f"x@{domain}")


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("Shop", "Shop"),
        ("Shop, Inc.", "Shop, Inc."),
        ('"Shop, \\"the\\" one"', 'Shop, "the" one'),
        ("Bäckerei Müller; 🥨", "Bäckerei Müller; 🥨"),
        ("", ""),
    ],
)
def test_mail_comes_from_the_senders_name(world, monkeypatch, given, name):
    setting = f"{given} <news@example.com>"
    assert re.fullmatch(template.template()["Parameters"]["EmailSender"]["AllowedPattern"], setting)
    monkeypatch.setenv("BELLPULL_EMAIL_SENDER", setting)
    world.wire.fault = lambda call: call.operation == "SendEmail" and wire.answer(MessageId="m")
    broadcast_to(world, "ada@example.com")
    world.work()
    [header] = [it.request["FromEmailAddress"] for it in world.wire.calls if it.service == "sesv2"]
    [read] = message_from_string(f"From: {header}\n", policy=policy.default)["From"].addresses
    assert (header.isascii(), read.display_name, read.addr_spec) == (True, name, "news@example.com")


def test_a_long_name_is_encoded_in_words_that_mail_programs_take():
    header = addresses.sender(f"{'通知' * 30} <news@example.com>")
    assert "\n" not in header
    assert len(header.split()) > 2
    assert max(map(len, header.split())) <= 76


@pytest.mark.parametrize(
    ("link", "in_mail"),
    [
        ("#news", "https://app.example/#news"),
        ("?a=1", "https://app.example/?a=1"),
        ("tel:1", "tel:1"),
    ],
)
def test_a_link_in_a_mail_is_whole(world, monkeypatch, link, in_mail):
    monkeypatch.setenv("BELLPULL_APP_URL", "https://app.example/")
    broadcast_to(world, "ada@example.com", link=link)
    world.work()
    assert in_mail in world.wire.mail[0]["Content"]["Simple"]["Body"]["Text"]["Data"].split()


@pytest.mark.parametrize(
    ("status", "code", "message", "reason", "lasting"),
    [
        (429, "TooManyRequestsException", "Daily message quota exceeded.", "ses_daily_quota", DAY),
        (400, "Throttling", "Daily message quota exceeded.", "ses_daily_quota", HOUR),
        (
            429,
            "TooManyRequestsException",
            "Maximum sending rate exceeded.",
            "ses_sending_rate",
            20 * MINUTE,
        ),
    ],
)
def test_mail_waits_out_a_limit_of_ses_and_the_progress_says_why(
    world, status, code, message, reason, lasting
):
    lifted, refused, reports = world.now + lasting, [], []

    def limit(call):
        if call.operation == "SendEmail" and world.wire.mail and world.now < lifted:
            refused.append(world.now)
            return wire.answer(status, Error={"Code": code, "Message": message})
        if call.operation == "SendEmail" and refused and not reports:
            reports.append(progress())
        return None

    world.wire.fault = limit
    progress = broadcast_to(world, *(f"u{n}@example.com" for n in range(4)))
    assert progress()["waiting_for"] is None
    world.work()
    summaries = [(it["status"], it["emailed"], it["waiting_for"]) for it in (*reports, progress())]
    assert summaries == [("sending", 1, reason), ("done", 4, None)]
    assert (len(world.wire.mail), world.receive("JobFailures")) == (4, [])
    assert world.now <= lifted + 11 * MINUTE
    if reason == "ses_daily_quota":
        assert len(refused) <= lasting / (9 * MINUTE) + 1, "One mail asks for all of them"
    assert "waiting_for" not in str(world.items())
