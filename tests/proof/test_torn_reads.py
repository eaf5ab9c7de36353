"""A read can see half of a transaction, and can be newer than the head that was read before it."""

import pytest

from bellpull.model.times import MINUTE
from tests.harness import wire
from tests.proof.faults import StaleReads, without_newest


@pytest.mark.parametrize("query", [{}, {"unread_only": True}, {"limit": 1}, {"type": "system"}])
def test_a_list_has_what_the_latest_commit_added(world, ada, query):
    newest = ada.send_many(3)[-1]
    world.once("Query", without_newest)
    assert ada.ids(**query)[0] == newest


@pytest.mark.parametrize(("method", "suffix"), [("POST", "/read"), ("DELETE", "")])
@pytest.mark.parametrize("query", [{}, {"unread_only": True}])
def test_a_list_agrees_with_its_own_badge_after_a_commit_in_between(
    world, ada, method, suffix, query
):
    first, _ = ada.send_many(2)
    world.before("Query", lambda: ada.call(method, f"/{first}{suffix}").ok())
    page = ada.call("GET", **query).ok()
    unread = sum(not it["is_read"] for it in page["notifications"])
    assert (page["version"], page["unread_count"], unread) == (3, 1, 1)


def test_read_all_through_keeps_an_arrival_that_the_index_does_not_show_yet(world, ada):
    seen, arrival = ada.send_many(2)
    world.once("Query", without_newest)
    assert ada.call("POST", "/read-all", {"through": seen}).ok() == {"updated": 1}
    assert ada.ids(unread_only=True) == [arrival]


class HalfApplied:
    """Plain reads find the heads of this moment, and no entry or pointer, until a settled read."""

    def __init__(self, world):
        items = world.dynamodb.scan(TableName=world.table)["Items"]
        self.heads = {it["pk"]["S"]: it for it in items if it["sk"]["S"] == "head"}
        self.world, self.refused = world, False

    def __call__(self, call):
        if call.operation == "TransactGetItems":
            if not self.refused:
                self.refused = True
                return wire.cancelled(call)
            self.world.wire.fault = None
        if call.operation == "BatchGetItem" and "inbox#" in str(call.request):
            return wire.answer(Responses={})
        if call.operation == "GetItem" and call.request["Key"]["pk"]["S"].startswith("inbox#"):
            return wire.answer(Item=self.heads.get(call.request["Key"]["pk"]["S"], {}))
        return None


@pytest.mark.parametrize("earlier", [[], ["0"]])
def test_a_withdrawal_finds_a_row_of_which_it_sees_only_the_receipt(world, service, earlier):
    service.user("a").send_many(len(earlier))
    sent = service.send(["a"])
    [job] = service.jobs()
    half = HalfApplied(world)

    def die_after_delivering(call):
        if "receipt#" in str(call.request):
            call.send()
            raise wire.Death

    world.wire.fault = die_after_delivering
    assert not service.do(job)
    assert service.titles("a") == [["Hello", *earlier]]
    world.wire.fault = half
    service.retract(sent)
    world.work()
    world.wire.fault = None
    assert service.titles("a") == [earlier]


def test_a_retraction_finds_a_row_of_whose_waking_it_sees_only_the_deletion(world, ada):
    [first] = ada.send_many(1)
    ada.snooze(first, MINUTE).ok()
    half = HalfApplied(world)
    world.wait(MINUTE)
    world.wire.fault = half
    assert ada.retract(first)
    assert ada.ids(view="all") == []


@pytest.mark.parametrize(("method", "suffix"), [("GET", ""), ("POST", "/read")])
def test_one_that_is_between_two_shelves_is_not_taken_for_gone(world, ada, method, suffix):
    [moving] = ada.send_many(1)
    nothing = wire.answer(Responses={})

    def begin_to_move():
        ada.do("archive", moving).ok()
        world.wire.fault = lambda call: nothing if call.operation == "BatchGetItem" else None

    world.now += MINUTE  # so that the head does not give it away
    world.before("BatchGetItem", begin_to_move)
    assert ada.call(method, f"/{moving}{suffix}").ok()["id"] == moving


def test_what_later_commits_restore_does_not_crowd_the_oldest_out_of_a_list(world, ada):
    oldest, *trashed = ada.send_many(4)
    ada.call("POST", "/bulk-delete", {"notification_ids": trashed}).ok()
    world.now += MINUTE

    def restore_one(call):
        if call.operation == "Query" and trashed:
            ada.do("restore", trashed.pop()).ok()

    world.wire.fault = restore_one
    assert oldest in ada.ids()


def test_a_list_that_a_read_all_crosses_keeps_what_that_leaves_unread(world, ada):
    *seen, arrival = ada.send_many(4)
    world.now += MINUTE

    def cross_each_attempt(call):
        if call.operation == "Query" and seen and world.running == ["list_notifications"]:
            if len(seen) > 1:
                ada.do("read", seen.pop()).ok()
            else:
                ada.call("POST", "/read-all", {"through": seen.pop()}).ok()

    world.wire.fault = cross_each_attempt
    assert ada.ids(unread_only=True) == [arrival]


def test_a_read_all_is_not_dropped_for_a_newer_one_that_has_become_unread(world, ada):
    seen, _, later = ada.send_many(3)
    ada.do("read", later).ok()
    world.now += MINUTE
    world.before("Query", lambda: ada.do("unread", later).ok())
    assert ada.call("POST", "/read-all", {"through": seen}).ok() == {"updated": 1}


def test_read_all_through_keeps_an_arrival_that_lags_behind_two_commits(world, ada):
    seen, arrival = ada.send_many(2)
    ada.call("POST", "/seen").ok()
    world.once("Query", without_newest)
    assert ada.call("POST", "/read-all", {"through": seen}).ok() == {"updated": 1}
    assert ada.ids(unread_only=True) == [arrival]


@pytest.mark.parametrize("query", [{}, {"unread_only": True}, {"limit": 1}])
def test_a_page_has_an_unread_arrival_that_lags_behind_two_commits(world, ada, query):
    _, arrival = ada.send_many(2)
    ada.call("POST", "/seen").ok()
    world.once("Query", without_newest)
    assert ada.ids(**query)[0] == arrival


def test_so_has_a_later_page_which_waits_for_none_of_the_earlier(world, ada):
    ids = ada.send_many(4)
    ada.call("POST", "/seen").ok()
    cursor = ada.call("GET", limit=2).ok()["pagination"]["end_cursor"]
    world.once("Query", without_newest)
    assert ada.ids(after=cursor) == [ids[1], ids[0]]


@pytest.mark.parametrize(("method", "suffix"), [("POST", "/read"), ("DELETE", "")])
def test_a_read_all_is_not_dropped_for_a_newer_one_that_only_seems_unread(
    world, ada, method, suffix
):
    seen, later = ada.send_many(2)
    world.wire.fault = StaleReads(world, reads=1, piling_up=True)
    ada.call(method, f"/{later}{suffix}").ok()
    ada.call("POST", "/seen").ok()
    assert ada.call("POST", "/read-all", {"through": seen}).ok() == {"updated": 1}


def test_what_a_read_all_left_unread_is_not_taken_for_read_two_commits_later(world, ada):
    seen, kept = ada.send_many(2)
    world.wire.fault = StaleReads(world, reads=2, piling_up=True)
    ada.call("POST", "/read-all", {"through": seen}).ok()
    ada.send()
    ada.do("read", kept).ok()
    assert ada.badge == 1


def test_nor_is_it_missing_from_the_unread(world, ada):
    seen, kept = ada.send_many(2)
    world.wire.fault = StaleReads(world, reads=6, piling_up=True)
    ada.call("POST", "/read-all", {"through": seen}).ok()
    ada.prefer(muted_types=["other"])
    assert ada.ids(unread_only=True) == [kept]


def test_an_overtaken_send_is_counted_into_a_row_that_lags_behind_two_commits(world, ada, service):
    service.send(["ada"], key="k")
    world.now += MINUTE
    ada.do("read", ada.send(key="k")["id"]).ok()
    world.wire.fault = StaleReads(world, reads=4, piling_up=True)
    ada.send(key="k")
    ada.call("POST", "/seen").ok()
    world.work()
    world.wire.fault = None
    assert [it["group"]["count"] for it in ada.list()] == [2]
