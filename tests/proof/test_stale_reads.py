"""DynamoDB may give a new head together with an entry as it was before that head's commit."""

from itertools import product

import pytest

from bellpull.model.inbox.state import IN_FLIGHT
from tests.proof.faults import StaleReads
from tests.proof.sabotage import drop_the_entrys_condition

EDITS = {
    "read": lambda user, id_: user.call("POST", f"/{id_}/read"),
    "trash": lambda user, id_: user.call("DELETE", f"/{id_}"),
    "destroy": lambda user, id_: user.call("DELETE", f"/{id_}", permanent=True),
    "bulk read": lambda user, id_: user.call("POST", "/bulk-read", {"notification_ids": [id_]}),
    "read-all": lambda user, _: user.call("POST", "/read-all", {"through": "ntf_" + "0" * 24}),
}
# What keeps the head from telling that the entry is behind, so that only the commit can.
MEANWHILE = {
    "nothing": lambda user: None,
    "another commit": lambda user: user.call("PATCH", "/preferences", {"muted_types": ["x"]}).ok(),
    "a long time": lambda user: setattr(user.world, "now", user.world.now + IN_FLIGHT),
}


def after_two_edits(world, first, meanwhile, second, *, stale):
    user = world.user(f"{first}, {meanwhile}, {second}, {stale}")
    world.wire.fault = None
    target = user.send_batch([{"title": str(n)} for n in range(3)])[1]["notification"]["id"]
    fault = world.wire.fault = StaleReads(world, reads=2, piling_up=True) if stale else None
    EDITS[first](user, target).ok()
    MEANWHILE[meanwhile](user)
    status = EDITS[second](user, target).status
    world.wire.fault = None
    assert not stale or fault.struck
    stored = [it["sk"] for it in world.items() if it["sk"].endswith(target)]
    listed = [(it["title"], it["is_read"]) for it in user.list()]
    return status, user.count(), listed, [it.partition("#")[0] for it in stored]


@pytest.mark.parametrize("meanwhile", MEANWHILE)
def test_an_edit_that_read_an_outdated_entry_is_decided_again(world, meanwhile):
    for first, second in product(("read", "trash", "destroy"), EDITS):
        got = after_two_edits(world, first, meanwhile, second, stale=True)
        assert got == after_two_edits(world, first, meanwhile, second, stale=False), (first, second)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "second"),
    [("read", "read"), ("destroy", "read"), ("trash", "read"), ("read", "trash")],
)
def test_that_fails_without_the_entrys_condition(world, monkeypatch, first, second):
    right = after_two_edits(world, first, "another commit", second, stale=False)
    drop_the_entrys_condition(monkeypatch)
    assert after_two_edits(world, first, "another commit", second, stale=True)[1] != right[1]


def test_an_entry_between_two_shelves_is_not_taken_for_gone(world, ada):
    [id_] = ada.send_many(1)
    world.wire.fault = StaleReads(world, reads=7, kinds=("Put",))
    ada.call("DELETE", f"/{id_}").ok()
    assert ada.call("POST", f"/{id_}/restore").ok()["deleted_at"] is None
    assert ada.call("GET", f"/{id_}").ok()["id"] == id_
    assert world.wire.fault.struck == 3


@pytest.mark.parametrize("query", [{}, {"unread_only": True}, {"order_by": [{"title": "asc"}]}])
def test_a_list_is_never_older_than_its_version(world, ada, query):
    world.wire.fault = StaleReads(world, reads=6)
    ada.send_batch([{}] * 3)
    assert len(ada.ids(**query)) == 3
    assert world.wire.fault.struck == 6


def test_read_times_are_right_before_the_read_alls_record_can_be_read(world, ada):
    ada.send()
    world.now += 1000
    world.wire.fault = StaleReads(world)
    ada.call("POST", "/read-all").ok()
    early = ada.list()
    world.wire.fault = None
    ada.send()
    assert early == ada.list()[1:]


@pytest.mark.parametrize("reads", [1, 20])
def test_an_arrival_that_cannot_be_read_yet_is_not_pushed_as_gone(world, ada, reads):
    socket = ada.socket()
    world.wire.fault = StaleReads(world, reads=reads)
    ada.send("Here")
    assert [it["payload"]["title"] for it in socket.events()] == ["Here"]
    assert world.wire.fault.struck == 1  # the second look is in a transaction


def test_a_repair_does_not_take_a_lagging_entry_for_a_wrong_count(world, ada):
    first, _ = ada.send_many(2)
    world.wire.fault = StaleReads(world, reads=2)
    ada.call("POST", f"/{first}/read").ok()
    found = world.invoke("check_inbox", {"user_id": "ada", "repair": True})
    assert (found["consistent"], found["repaired"], ada.badge) == (True, False, 1)
    assert world.wire.fault.struck == 2


def test_a_repeated_broadcast_is_found_though_only_its_receipt_can_be_read_at_first(world):
    admin, news = world.user("ada", role="admin"), {"title": "News", "body": "For all"}
    first = admin.call("POST", "/broadcast", news, headers={"Idempotency-Key": "k"}).ok()

    def hide_once(call):
        if call.operation != "Query":
            return None
        world.wire.fault = None
        outcome = call.send()
        outcome[0][1]["Items"].clear()
        return outcome

    world.wire.fault = hide_once
    assert admin.call("POST", "/broadcast", news, headers={"Idempotency-Key": "k"}).ok() == first
    assert world.wire.fault is None


@pytest.mark.parametrize("kinds", [("Put", "Delete"), ("Put",), ("Delete",)])
@pytest.mark.parametrize("reads", [1, 2, 4, 7])
def test_a_key_has_one_row_however_far_its_pointer_and_entry_lag(world, ada, kinds, reads):
    world.wire.fault = StaleReads(world, reads=reads, kinds=kinds, piling_up=True)
    for step in range(4):
        sent = ada.send(key="k")
        if step == 2:
            ada.call("POST", "/bulk-delete", {"notification_ids": [sent["id"]]}).ok()
        ada.send()
    world.wire.fault = None
    rows = ada.list(view="all", include_deleted=True, filter={"key": "k"})
    assert [it["group"]["count"] for it in rows] == [4]
    assert ada.service("check_inbox")["consistent"]


def test_an_update_straight_after_a_first_send_waits_for_the_pointer(world, ada):
    world.wire.fault = StaleReads(world, reads=3)
    ada.send(key="k")
    assert ada.update(key="k", read=True)
