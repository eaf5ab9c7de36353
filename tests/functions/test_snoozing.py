"""Waking, and the timer behind it."""

import json
from datetime import datetime

import pytest

from bellpull.model.times import DAY, HOUR, MINUTE, SECOND, to_text
from tests.harness import wire


def calls(world, operation):
    return [it for it in world.wire.calls if it.operation == operation]


@pytest.mark.parametrize("span", [1, MINUTE, 15 * MINUTE, 15 * MINUTE + 1, 80 * DAY])
def test_it_wakes_at_its_time_as_a_new_arrival_and_only_once(world, ada, span):
    sent = ada.send(body="Later")
    ada.do("read", sent["id"]).ok()
    newer, until = ada.send(), world.now + span + 1
    assert ada.do("snooze", sent["id"], until=to_text(until)).ok()["snoozed_until"] == to_text(
        until
    )
    ada.call("POST", "/seen").ok()
    world.wait(span - 1, times=2)
    assert ada.ids() == [newer["id"]]
    socket = ada.socket()
    world.wait(10 * SECOND, times=2)

    woken, _ = ada.list()
    times = dict.fromkeys(("created_at", "updated_at"), woken["created_at"])
    assert woken == sent | times | {"id": woken["id"], "woken_from": sent["id"]}
    assert 0 <= datetime.fromisoformat(woken["created_at"]).timestamp() - until / 1000 <= 6
    deleted, created = socket.events()
    assert (deleted["payload"], deleted["permanent"]) == ({"ids": [sent["id"]]}, True)
    assert (created["payload"], created["replaces"]) == (woken, sent["id"])
    assert (created["unread_count"], created["unseen_count"]) == (2, 1)
    assert bool(calls(world, "CreateSchedule")) is (span > 15 * MINUTE - 1)
    assert (world.wire.timers.waiting, ada.list(view="snoozed")) == ([], [])


def test_a_snoozed_one_leaves_the_badge_and_comes_back_as_it_was(world, ada):
    read, unread = ada.send_many(2)
    ada.do("read", read).ok()
    socket, before = ada.socket(), ada.list()
    for id_ in (read, unread):
        until = ada.snooze(id_, HOUR).ok()["snoozed_until"]
    assert (ada.list(), ada.badge) == ([], 0)
    assert (
        socket.events()[-1].items()
        >= {"payload": {"ids": [unread]}, "snoozed_until": until}.items()
    )
    ada.send()
    ada.call("POST", "/read-all").ok()
    for was in before:
        assert ada.do("unsnooze", was["id"]).ok() | {"updated_at": was["updated_at"]} == was
    assert ada.badge == 1


@pytest.mark.parametrize("second", [10 * MINUTE, 5 * HOUR])
def test_snoozing_again_moves_the_time(world, ada, second):
    id_ = ada.send()["id"]
    ada.snooze(id_, HOUR).ok()
    ada.snooze(id_, second).ok()
    world.wait(second - 1)
    assert ada.list() == []
    world.wait(2 * SECOND)
    [woken] = ada.list()
    world.wait(DAY)
    assert ada.list() == [woken]


def test_its_sender_still_reaches_it_by_its_first_id_and_by_its_key(world, ada):
    ada.send(key="k", actor_name="Al")
    first = ada.send(key="k", actor_name="Bo")["id"]
    for progress in (1, 2):
        ada.snooze(ada.ids()[0], MINUTE).ok()
        world.wait(2 * MINUTE)
        assert ada.update(id=first, set={"progress": progress})
        assert ada.update(key="k", set={"body": str(progress)})
        [row] = ada.list()
        assert (row["woken_from"], row["progress"], row["body"]) == (first, progress, str(progress))
    last = ada.send(key="k", actor_name="Al")
    assert (last["group"]["count"], last["group"]["actor_count"], last["woken_from"]) == (
        3,
        2,
        None,
    )
    assert not ada.retract(first), "that one has been replaced"
    ada.snooze(last["id"], MINUTE).ok()
    world.wait(2 * MINUTE)
    assert ada.retract(last["id"])
    assert ada.list(view="all") == []


def test_a_muted_one_wakes_unread_since_its_user_asked_for_it(world, ada):
    ada.call("PATCH", "/preferences", {"muted_types": ["system"]}).ok()
    ada.snooze(ada.send()["id"], MINUTE).ok()
    world.wait(2 * MINUTE)
    assert ada.badge == 1


def test_a_timer_that_is_late_beyond_the_expiry_wakes_nothing(world, ada):
    ada.snooze(ada.send(expires_in=600)["id"], MINUTE).ok()
    world.stream()
    world.now += HOUR
    world.settle()
    assert (ada.list(view="all"), world.wire.timers.waiting) == ([], [])


def test_a_bad_time_is_a_400_that_names_the_cause(world, ada):
    sent = ada.send(expires_in=600)
    for until, cause in (
        (to_text(world.now - 1), "in the future"),
        (sent["expires_at"], f"expires, at {sent['expires_at']}"),
        ("2030-01-01T09:00", "offset"),
        (None, "is required"),
    ):
        reply = ada.do("snooze", sent["id"], until=until)
        assert reply.refusal == (400, "validation_failed", "until")
        assert cause in reply.json["error"]["message"]
    assert ada.list() == [sent]


def test_a_timer_does_not_say_whose_it_is(world, ada):
    ada.snooze(ada.send()["id"], DAY).ok()
    world.settle()
    [schedule] = calls(world, "CreateSchedule")
    assert json.loads(schedule.request["Target"]["Input"]).keys() == {
        "kind",
        "at",
        "partition",
        "id",
    }


@pytest.mark.parametrize("broken", ["CreateSchedule", "TransactWriteItems"])
def test_a_timer_that_keeps_failing_waits_in_the_failure_queue(world, ada, broken):
    ada.snooze(ada.send()["id"], HOUR).ok()
    denied = wire.error("AccessDeniedException", 403)
    world.wire.fault = lambda call: denied if call.operation == broken else None
    world.wait(2 * HOUR)
    world.wire.fault = None
    [failure] = world.receive("JobFailures")
    assert world.deliver("run_timers", failure["Body"])
    assert ada.badge == 1


def test_a_check_finds_what_is_overdue_and_a_repair_sets_every_timer_again(world, ada):
    for span in (MINUTE, DAY):
        ada.snooze(ada.send()["id"], span).ok()
    world.streamed = len(world.wire.heads)
    world.wait(HOUR)
    assert ada.service("check_inbox").items() >= {"overdue": 1, "repaired": False}.items()
    assert ada.service("check_inbox", repair=True)["repaired"]
    world.wait(SECOND)
    assert (ada.badge, ada.service("check_inbox")["overdue"]) == (1, 0)
    world.wait(DAY)
    assert ada.badge == 2
