import pytest

from bellpull.inbox import erasure
from bellpull.model.inbox.state import Owner
from bellpull_dev import seeding


def stored_titles(world):
    return [item["content"] for item in world.items() if "content" in item]


def test_the_trash_is_out_of_every_view_but_its_own(ada):
    kept, binned = ada.send_many(2)
    assert ada.call("DELETE", f"/{binned}").status == 204
    assert (ada.ids(), ada.ids(include_deleted="only")) == ([kept], [binned])
    assert ada.ids(include_deleted=True) == [binned, kept]
    assert ada.count()["total"] == ada.badge == 1
    assert ada.call("GET", f"/{binned}").status == ada.call("POST", f"/{binned}/read").status == 404
    assert ada.call("GET", f"/{binned}", include_deleted=1).ok()["deleted_at"]


def test_what_was_unread_in_the_trash_comes_back_unread_after_a_read_all(ada):
    unread, read, _ = ada.send_many(3)
    ada.call("POST", f"/{read}/read").ok()
    ada.call("POST", "/bulk-delete", {"notification_ids": [unread, read]}).ok()
    assert ada.call("POST", "/read-all").ok() == {"updated": 1}
    restored = [ada.call("POST", f"/{it}/restore").ok() for it in (unread, read)]
    assert [(it["is_read"], it["deleted_at"]) for it in restored] == [(False, None), (True, None)]
    assert (ada.badge, ada.ids(unread_only=True)) == (1, [unread])


def test_only_what_is_in_the_trash_can_be_purged(world, ada):
    [only] = ada.send_many(1)
    assert ada.call("DELETE", f"/{only}/purge").refusal == (409, "conflict")
    ada.call("DELETE", f"/{only}").ok()
    assert ada.call("DELETE", f"/{only}/purge").status == 204
    assert ada.call("DELETE", f"/{only}/purge").refusal == (404, "not_found")
    assert stored_titles(world) == []


@pytest.mark.parametrize("from_trash", [False, True])
def test_every_permanent_delete_leaves_the_table_and_says_so(world, ada, from_trash):
    sent = ada.send_many(3)
    if from_trash:
        ada.call("POST", "/bulk-delete", {"notification_ids": sent}).ok()
    socket = ada.socket()
    ada.call("DELETE", f"/{sent[0]}", permanent=True).ok()
    ada.call("POST", "/bulk-delete", {"notification_ids": [sent[1]], "permanent": True}).ok()
    assert (ada.retract(sent[2]), ada.retract(sent[2])) == (True, False)
    events = [(it["type"], it["payload"], it["permanent"]) for it in socket.events()]
    assert events == [("notification.deleted", {"ids": [it]}, True) for it in sent]
    assert (ada.badge, stored_titles(world)) == (0, [])


def test_clear_all_hides_everything_at_once_and_the_eraser_follows(world, ada, monkeypatch):
    monkeypatch.setattr(erasure, "ITEMS_PER_ROUND", 30)
    sent = seeding.fill(Owner("default", "ada"), 100, read=0.3, trashed=0.3)
    ada.call("POST", "/read-all").ok()
    world.user("bob").send("Bob's")
    assert ada.call("DELETE").ok() == {"deleted": 100}
    later = ada.send("Later")
    assert ada.list(include_deleted=True) == [later]
    assert ada.call("GET", f"/{sent[0]}", include_deleted=True).status == 404
    assert len(stored_titles(world)) == 102
    world.settle()
    assert sorted(stored_titles(world)) == ['{"title":"Bob\'s"}', '{"title":"Later"}']
    assert not [item for item in world.items() if item["sk"].startswith("epoch")]
