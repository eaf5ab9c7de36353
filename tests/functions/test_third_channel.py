"""A channel that the layer does not know gets everything that email and push share."""

import ast
from unittest.mock import Mock

import pytest

from bellpull.channels.senders import RetryLater, Sender, sender_for
from bellpull.inbox.changing import Inbox
from bellpull.model.delivery.policies import POLICIES, Policy
from bellpull.model.inbox.state import Owner
from bellpull.model.times import DAY, HOUR, MINUTE, SECOND, from_text, to_text
from bellpull.runtime.workers import MAX_ATTEMPTS
from bellpull.table import formats
from bellpull_dev import ROOT
from tests.harness import pager
from tests.harness.away import mailed, wait_until
from tests.harness.wire import Death

DELAY = 5 * MINUTE


@pytest.fixture
def table_url():
    return None


@pytest.fixture(autouse=True)
def page(monkeypatch):
    monkeypatch.setitem(POLICIES, "pager", Policy("tests.harness.pager:PagerSender", delay=DELAY))
    monkeypatch.setattr(pager, "page", Mock())
    return pager.page


@pytest.fixture
def ada(world):
    world.now = int(from_text("2030-03-07T12:00:00Z"))
    world.directory(put=[{"id": "ada", "email": "ada@example.com"}])
    return world.user("ada")


def paged(page):
    return [call.args[1] for call in page.call_args_list]


def test_it_sends_what_is_still_unread_after_its_delay_and_keeps_a_record(world, ada, page):
    start, first, read = world.now, ada.send("A")["id"], ada.send("B")["id"]
    world.wait(DELAY - MINUTE)
    last = ada.send("C")["id"]
    ada.do("read", read).ok()
    assert ada.service("inspect_data", show="delivery", id=first) == {
        "email": {"outcome": "skipped", "reason": "not_asked", "at": None},
        "push": {"outcome": "skipped", "reason": "no_device", "at": None},
        "pager": {"outcome": "waiting", "reason": "delay", "at": to_text(start + DELAY)},
    }
    page.assert_not_called()
    world.wait(DAY, times=2)
    page.assert_called_once_with("ada", ["C", "A"])
    ada.call("DELETE", f"/{first}", permanent=True).ok()
    assert [ada.delivery(it, "pager") for it in (first, read, last)] == [
        ("sent", None),
        ("skipped", "already_read"),
        ("sent", None),
    ]


def test_it_obeys_muting_and_its_own_opt_outs_and_not_those_of_other_channels(world, ada, page):
    Inbox(Owner("default", "ada")).change_preferences({"add": {"no_pager_categories": ["social"]}})
    ada.prefer(muted_types=["noise"], no_push_categories=["billing"], email_frequency="daily")
    muted = ada.send("Muted", type="noise")["id"]
    social = ada.send("Social", category="social", send_email=True)["id"]
    ada.send("Billing", category="billing")
    world.wait(HOUR)
    assert paged(page) == [["Billing"]]
    assert ada.delivery(muted, "pager") == ("skipped", "muted")
    assert ada.delivery(social, "pager") == ("skipped", "opted_out")
    world.wait(DAY)
    assert mailed(world) == [["Social"]]


def test_quiet_hours_hold_it_unless_it_is_critical(world, ada, page):
    ada.prefer(quiet_hours={"from": "11:00", "to": "15:00"})
    held = ada.send("Held")["id"]
    ada.send("Critical", critical=True)
    world.wait(SECOND)
    assert paged(page) == [["Critical"]]
    wait_until(world, "14:59")
    assert (paged(page)[1:], ada.delivery(held, "pager")) == ([], ("waiting", "quiet_hours"))
    wait_until(world, "15:00")
    assert paged(page)[1:] == [["Held"]]


def test_a_change_of_quiet_hours_applies_to_what_waits(world, ada, page):
    ada.prefer(quiet_hours={"from": "11:00", "to": "23:00"})
    ada.send("Held")
    world.wait(HOUR)
    ada.prefer(quiet_hours=None)
    world.wait(SECOND)
    assert paged(page) == [["Held"]]


def test_it_follows_a_replacement_and_does_not_repeat_after_a_snooze(world, ada, page):
    ada.send("First", key="k")
    world.wait(MINUTE)
    latest = ada.send("Second", key="k")["id"]
    world.wait(DELAY - MINUTE)
    assert paged(page) == [["Second"]]
    ada.snooze(latest, HOUR).ok()
    world.wait(DAY)
    assert (paged(page), ada.delivery(ada.ids()[0], "pager")) == ([["Second"]], ("sent", None))


def test_a_failure_is_retried(world, ada, page):
    page.side_effect = [ConnectionError, ConnectionError, None]
    id_ = ada.send()["id"]
    world.wait(DAY)
    assert (page.call_count, ada.delivery(id_, "pager")) == (3, ("sent", None))


def test_when_retries_are_exhausted_it_is_dead_lettered_and_can_be_replayed(world, ada, page):
    page.side_effect = ConnectionError
    id_ = ada.send()["id"]
    world.wait(DAY)
    assert (page.call_count, ada.delivery(id_, "pager")) == (MAX_ATTEMPTS, ("failed", "gave_up"))
    [failure] = world.receive("JobFailures")
    page.side_effect = None
    assert world.deliver("run_timers", failure["Body"])
    assert ada.delivery(id_, "pager") == ("sent", None)


def test_it_can_ask_to_wait_without_using_up_its_attempts(world, ada, page):
    until = world.now + HOUR
    page.side_effect = [RetryLater(until + it * MINUTE) for it in range(MAX_ATTEMPTS)] + [None]
    id_ = ada.send()["id"]
    world.wait(HOUR - SECOND)
    assert (page.call_count, ada.delivery(id_, "pager")) == (1, ("waiting", "queued"))
    world.wait(HOUR)
    assert (ada.delivery(id_, "pager"), world.receive("JobFailures")) == (("sent", None), [])


def test_a_worker_that_dies_while_it_settles_does_not_send_again(world, ada, page):
    def die(call):
        if call.operation == "UpdateItem" and "#pager" in call.request["Key"]["sk"]["S"]:
            world.wire.fault = None
            raise Death

    id_ = ada.send()["id"]
    world.wire.fault = die
    world.wait(DAY)
    assert (world.wire.fault, page.call_count) == (None, 1)
    assert ada.delivery(id_, "pager") == ("sent", None)


def test_its_records_are_erased_with_the_user(world, ada):
    ada.send()
    world.wait(HOUR)
    assert [it for it in world.items() if it["sk"].endswith("#pager")]
    world.directory(remove=[{"id": "ada"}])
    world.settle()
    assert not [it for it in world.items() if "pager" in it["sk"]]


def test_a_release_that_does_not_know_it_is_kept_from_the_inbox(world, ada, monkeypatch):
    monkeypatch.setattr(formats, "LATEST", 3)
    ada.send()
    assert [it["format"] for it in world.items() if "counters" in it] == [3]


def test_every_policy_names_a_sender():
    assert all(isinstance(sender_for(it), Sender) for it in POLICIES)


def test_no_code_compares_a_channel_with_a_name():
    sources = [*ROOT.glob("layers/shared/**/*.py"), *ROOT.glob("functions/*/handler.py")]
    tests = (ast.Compare, ast.MatchValue)
    found = [
        f"{path.name}:{node.lineno}"
        for path in sources
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, tests)
        if any(isinstance(it, ast.Constant) and it.value in POLICIES for it in ast.walk(node))
    ]
    assert found == []
