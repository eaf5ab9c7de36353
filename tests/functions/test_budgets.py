"""Calls and capacity units, with 90 days of counters in the head."""

import pytest

from bellpull.model.inbox.state import Owner
from bellpull.model.times import HOUR
from bellpull.runtime import aws
from bellpull_dev import seeding
from bellpull_dev.metering import metered

BUDGETS = {
    "count": (1, 1),
    "page": (2, 12),
    "unread page": (2, 12),
    "trash page": (2, 12),
    "create": (2, 9),
    "mark read": (3, 8),
    "archived page": (2, 12),
    "snoozed page": (2, 12),
    "page of all": (4, 34),
    "replace": (4, 16),
    "update": (4, 12),
    "answer": (4, 12),
    "archive": (4, 12),
    "snooze": (4, 12),
    "seen": (2, 3),
    "read-all": (2, 6),
    "clear-all": (4, 6),
}


@pytest.fixture
def table_url(dynamodb_local):
    return dynamodb_local


def usage_at(world, size):
    # Ids as long as a UUID, since they are in the head.
    user = world.user(f"{size:036}", "o" * 36)
    seeding.fill(
        Owner(user.org_id, user.id), size, read=0.4, trashed=0.3, archived=0.2, snoozed=0.15
    )
    unread, to_archive, to_snooze = user.ids(unread_only=True)[:3]
    comment = seeding.ordinary(1) | {"key": "pr:7", "group_title": "{actors} left {count} comments"}
    comment["buttons"] = [{"id": "a", "label": "Approve"}]
    for number in range(2):
        user.send_batch(comment | {"actor_name": f"Person {number} {n}"} for n in range(50))
    asked = user.send(**comment | {"key": None})["id"]
    operations = {
        "count": user.count,
        "page": user.list,
        "unread page": lambda: user.list(unread_only=True),
        "trash page": lambda: user.list(include_deleted="only"),
        "create": lambda: user.send(**seeding.ordinary(1), idempotency_key="k"),
        "mark read": lambda: user.call("POST", f"/{unread}/read").ok(),
        "archived page": lambda: user.list(view="archived"),
        "snoozed page": lambda: user.list(view="snoozed"),
        "page of all": lambda: user.list(view="all"),
        "replace": lambda: user.send(**comment, actor_name="Ada", idempotency_key="r"),
        "update": lambda: user.update(key="pr:7", set={"progress": 40}, sequence=1),
        "answer": lambda: user.do("answer", asked, button="a").ok(),
        "archive": lambda: user.do("archive", to_archive).ok(),
        "snooze": lambda: user.snooze(to_snooze, HOUR).ok(),
        "seen": lambda: user.call("POST", "/seen").ok()["updated"],
        "read-all": lambda: user.call("POST", "/read-all").ok(),
        "clear-all": lambda: user.call("DELETE").ok(),
    }
    usage = {}
    for name, operation in operations.items():
        with metered(aws.client("dynamodb").meta.events) as usage[name]:
            assert operation()
    return usage


def test_everyday_requests_keep_their_budgets_whatever_the_size_of_the_inbox(world):
    small, large = usage_at(world, 100), usage_at(world, 5000)
    for name, (calls, units) in BUDGETS.items():
        assert small[name].operations == large[name].operations, name
        assert 1 <= large[name].operations.total() <= calls, name
        assert max(small[name].units, large[name].units) <= units, name
    assert large["page"].units > 50 * 500 / 4096, "The meter does not go by size"


def test_what_uses_nothing_new_never_invokes_the_streams_second_reader(world, ada, monkeypatch):
    first, second = ada.send_many(2)
    for _ in range(2):
        ada.send(key="k")
    ada.update(key="k", read=True)
    for action, id_ in (("read", first), ("archive", second)):
        ada.do(action, id_).ok()
    for path in ("/seen", "/read-all"):
        ada.call("POST", path).ok()
    invoked = []
    monkeypatch.setattr(world, "invoke", lambda function, _: invoked.append(function))
    world.stream()
    assert invoked == ["push_events"]


def test_the_counts_of_tabs_read_only_the_unread(world, ada):
    seeding.fill(Owner("default", "ada"), 2000, read=0.99)
    with metered(aws.client("dynamodb").meta.events) as usage:
        counts = ada.call("GET", "/counts", by="type").ok()
    assert sum(counts["counts"].values()) == ada.badge > 0
    assert (usage.operations.total(), usage.units <= 12) == (2, True)


def test_a_page_after_read_all_adds_one_call_for_the_times(world, ada):
    for _ in range(10):
        ada.send_many(5)
        ada.call("POST", "/read-all").ok()
    with metered(aws.client("dynamodb").meta.events) as usage:
        assert len({it["read_at"] for it in ada.list()}) == 10
    assert usage.operations == {"GetItem": 1, "Query": 2}


def batch_usage(world, fields):
    user = world.user("u" * 36, "o" * 36)
    seeding.fill(Owner(user.org_id, user.id), 1000, read=0.4, trashed=0.4)
    with metered(aws.client("dynamodb").meta.events) as batch:
        assert len(user.send_batch(map(fields, range(100)))) == 100
    with metered(aws.client("dynamodb").meta.events) as count:
        user.count()
    assert count.units == 1
    return batch


@pytest.mark.parametrize(("keyed", "units"), [(False, 520), (True, 620)])
def test_a_batch_of_100_into_one_inbox_takes_a_few_calls(world, keyed, units):
    def fields(number):
        key = {"idempotency_key": str(number)} if keyed else {}
        return seeding.ordinary(number) | key

    usage = batch_usage(world, fields)
    assert usage.operations.total() <= 8
    assert units - 20 <= usage.units <= units


def test_a_batchs_actors_are_named_in_one_call(world):
    usage = batch_usage(world, lambda n: {"actor_id": f"usr_{n}", "idempotency_key": str(n)})
    assert usage.operations == {"GetItem": 3, "TransactWriteItems": 3, "BatchGetItem": 2}


def test_the_head_stays_small_after_a_batch_of_the_largest(world):
    largest = {"title": "🔔" * 500, "body": "🔔" * 5000, "metadata": {"text": "x" * 8000}}
    assert batch_usage(world, lambda _: largest).operations["TransactWriteItems"] > 3


@pytest.mark.parametrize(
    ("shelves", "idle", "cost"),
    [
        ({}, HOUR, (3, 4)),
        ({"trashed": 0.3, "archived": 0.2, "snoozed": 0.15}, HOUR, (4, 7)),
        ({"trashed": 0.3, "archived": 0.2, "snoozed": 0.15}, 0, (4, 13)),
    ],
)
def test_an_id_that_is_not_there_costs_more_with_shelves_and_after_a_commit(
    world, ada, shelves, idle, cost
):
    seeding.fill(Owner("default", "ada"), 100, **shelves)
    ada.send()
    world.now += idle
    with metered(aws.client("dynamodb").meta.events) as usage:
        assert ada.call("GET", "/ntf_" + "1" * 24).status == 404
    assert (usage.operations.total(), usage.units) == cost


def test_a_burst_into_one_inbox_keeps_the_budgets(world):
    """Its head names what may not be readable yet."""
    user = world.user("u" * 36, "o" * 36)
    seeding.fill(Owner(user.org_id, user.id), 5000, read=0.4, trashed=0.3, archived=0.2)
    usage = []
    for number in range(60):
        world.now += 95
        with metered(aws.client("dynamodb").meta.events) as create:
            user.send(**seeding.ordinary(number), idempotency_key=str(number))
        usage.append(create.units)
    with metered(aws.client("dynamodb").meta.events) as count:
        user.count()
    assert (set(usage), count.units) == ({8}, 1)
