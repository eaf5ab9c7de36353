"""Real threads on Amazon's DynamoDB Local."""

import random
from collections import Counter

import pytest

from bellpull.model.errors import Conflict
from tests.harness import wire
from tests.harness.crowd import at_once, stir
from tests.proof.sabotage import drop_the_version_condition


@pytest.fixture
def table_url(dynamodb_local):
    return dynamodb_local


def stir_inbox(user):
    stir(lambda: user.send()["id"], lambda *parts, **query: user.call(*parts, **query).ok())


def test_with_20_writers_in_one_inbox_the_counters_equal_a_recount(world, ada):
    stir_inbox(ada)
    assert world.invoke("check_inbox", {"user_id": "ada"})["consistent"]


def test_the_same_writers_expose_a_missing_version_condition(ada, monkeypatch):
    drop_the_version_condition(monkeypatch)
    with pytest.raises(AssertionError):
        stir_inbox(ada)


def test_200_creates_from_8_writers_succeed_while_30_percent_are_cancelled(world, ada):
    chance, cancellations = random.Random(0), []

    def cancel_some(call):
        if call.operation == "TransactWriteItems" and chance.random() < 0.3:
            cancellations.append(call)
            return wire.cancelled(call)
        return None

    world.wire.fault = cancel_some
    made = at_once(8, lambda _: ada.send_many(25))
    assert len(cancellations) > 50
    assert len({id_ for own in made for id_ in own}) == 200
    assert ada.count() == {"unread_count": 200, "total": 200, "version": 200}


def test_marking_one_read_10_times_at_once_makes_one_event(ada):
    first, _ = ada.send_many(2)
    socket = ada.socket()
    answers = at_once(10, lambda _: ada.call("POST", f"/{first}/read").ok())
    assert len({it["read_at"] for it in answers}) == 1
    assert ada.badge == 1
    assert [it["type"] for it in socket.events()] == ["notification.read"]


def test_one_key_sent_10_times_at_once_makes_one_notification(world, ada):
    draft = ada.draft(idempotency_key="k")
    results = at_once(10, lambda _: world.invoke("create_notification", draft))
    assert sum(it["created"] for it in results) == 1
    assert [it["notification"] for it in results] == ada.list() * 10
    with pytest.raises(Conflict):
        ada.send("Another title", idempotency_key="k")


def test_the_rate_limit_is_exact_for_requests_at_once(world, ada):
    for _ in range(2):  # the second time, the window is full of requests that have lapsed
        assert Counter(at_once(45, lambda _: ada.call("DELETE").status)) == {200: 30, 429: 15}
        world.now += 120_000


def test_senders_that_race_retry_and_batch_leave_one_row_that_counts_each_send(world, ada):
    def send(number):
        sends = [{"key": "k", "actor_id": n % 7, "idempotency_key": str(n)} for n in range(24)]
        # Each send is made by three of the twelve.
        own = sends[number % 4 :: 4]
        return ada.send_batch(own) if number % 2 else [ada.send(**it) for it in own]

    at_once(12, send)
    [row] = ada.list(view="all", include_deleted=True)
    assert (row["group"]["count"], row["group"]["actor_count"], ada.badge) == (24, 7, 1)
    assert ada.service("check_inbox")["consistent"]


def test_an_update_by_key_finds_its_row_while_that_is_being_replaced(ada):
    ada.send(key="k")

    def work(number):
        if number % 2:
            return all(ada.send(key="k") for _ in range(8))
        return all(ada.update(key="k", set={"body": f"{number} {n}"}) for n in range(8))

    assert all(at_once(6, work))


def test_of_updates_in_any_order_the_highest_stands(ada):
    ada.send(key="k")
    at_once(12, lambda n: ada.update(key="k", sequence=n, set={"progress": n}))
    assert ada.list()[0]["progress"] == 11


def test_of_tabs_that_press_different_buttons_one_wins_and_all_hear_of_it(world, ada):
    id_ = ada.send(buttons=[{"id": it, "label": it} for it in "ab"])["id"]
    sockets = [ada.socket(), ada.socket()]
    replies = at_once(10, lambda n: ada.do("answer", id_, button="ab"[n % 2]))
    winner = ada.get(id_)["answer"]
    assert [it.status for it in replies] == [
        200 if "ab"[n % 2] == winner else 409 for n in range(10)
    ]
    world.settle()
    for heard in (*(socket.events() for socket in sockets), world.wire.bus):
        assert [it["payload"]["answer"] for it in heard] == [winner]


def test_a_timer_that_comes_10_times_at_once_wakes_once(world, ada):
    ada.snooze(ada.send()["id"], 60_000).ok()
    world.stream()
    world.now += 61_000
    [job] = world.wire.timers.take(world.now)
    assert all(at_once(10, lambda _: world.deliver("run_timers", job)))
    assert ada.count() == {"unread_count": 1, "total": 1, "version": 4}
