from bellpull.model.inbox.state import Owner
from bellpull.model.times import DAY, HOUR, MINUTE, from_text, to_text
from bellpull_dev import seeding


def test_the_count_the_last_push_and_the_unread_list_agree(ada):
    socket = ada.socket()
    sent = ada.send_many(5)
    ada.call("POST", f"/{sent[0]}/read").ok()
    ada.call("PUT", f"/{sent[1]}/read").ok()
    ada.call("DELETE", f"/{sent[2]}").ok()
    assert ada.count() == {"unread_count": 2, "total": 4, "version": 8}
    assert socket.events()[-1]["unread_count"] == 2
    assert ada.ids(unread_only=True) == [sent[4], sent[3]]
    assert ada.call("GET", "/unread-count").ok() == ada.count() | {
        "inbox": ada.inbox,
        "unseen_count": 2,
    }


def test_read_at_stays_while_a_notification_is_read(world, ada):
    one, other = ada.send_many(2)
    world.now += MINUTE
    read_alone = to_text(world.now)
    ada.call("POST", f"/{one}/read").ok()
    world.now += MINUTE
    read_together = to_text(world.now)
    ada.call("POST", "/read-all").ok()
    world.now += DAY
    ada.send()
    ada.call("POST", "/read-all").ok()
    ada.call("DELETE", f"/{other}").ok()
    ada.call("POST", f"/{other}/restore").ok()
    world.delete_expired()
    assert ada.call("PATCH", f"/{one}/read").ok()["read_at"] == read_alone
    assert ada.call("PATCH", f"/{other}/read").ok()["read_at"] == read_together


def test_a_notification_can_be_unread_again_after_read_all(world, ada):
    first, _ = ada.send_many(2)
    assert ada.call("POST", "/read-all").ok() == {"updated": 2}
    unread = ada.call("POST", f"/{first}/unread").ok()
    assert (unread["is_read"], unread["read_at"]) == (False, None)
    assert (ada.badge, ada.ids(read=False)) == (1, [first])
    world.now += HOUR
    assert ada.call("POST", "/read-all").ok() == {"updated": 1}
    assert ada.call("GET", f"/{first}").ok()["read_at"] == to_text(world.now)


def test_read_all_takes_1200_at_once_and_leaves_a_later_one_unread(ada):
    seeding.fill(Owner("default", "ada"), 1200)
    assert ada.badge == 1200
    assert ada.call("POST", "/read-all").ok() == {"updated": 1200}
    assert ada.badge == 0
    later = ada.send()
    assert (ada.badge, ada.list(unread_only=True)) == (1, [later])


def test_read_all_through_an_id_leaves_newer_ones_unread(ada):
    sent = ada.send_many(5)
    ada.call("POST", f"/{sent[4]}/read").ok()
    socket = ada.socket()
    assert ada.call("POST", "/read-all", {"through": sent[1]}).ok() == {"updated": 2}
    assert ada.call("POST", "/read-all", {"through": sent[1]}).ok() == {"updated": 0}
    assert (ada.badge, ada.ids(read=False)) == (2, [sent[3], sent[2]])
    assert [(it["payload"], it["unread_count"]) for it in socket.events()] == [
        ({"through": sent[1]}, 2)
    ]


def test_read_all_can_leave_50_unread_and_no_more(ada):
    sent = seeding.fill(Owner("default", "ada"), 52)
    assert ada.call("POST", "/read-all", {"through": sent[0]}).refusal == (409, "conflict")
    assert ada.badge == 52
    assert ada.call("POST", "/read-all", {"through": sent[1]}).ok() == {"updated": 2}
    assert len(ada.ids(read=False)) == 50


def test_a_request_that_changes_nothing_makes_no_event(ada):
    [only] = ada.send_many(1)
    ada.call("POST", f"/{only}/unread").ok()
    ada.call("POST", f"/{only}/restore").ok()
    assert ada.count()["version"] == 1
    for method, path in [("POST", f"/{only}/read"), ("DELETE", f"/{only}"), ("DELETE", "")]:
        ada.call(method, path).ok()
        ada.call(method, path).ok()
        assert ada.call("POST", "/read-all").ok() == {"updated": 0}
    assert ada.count()["version"] == 4


def test_an_expired_notification_is_gone_before_dynamodb_deletes_it(world, ada):
    lasting = ada.send()
    brief = ada.send(type="otp", expires_at=to_text(world.now + MINUTE))
    world.now = int(from_text(brief["expires_at"])) - 1
    assert (ada.badge, ada.call("GET").ok()["next_expiry_at"]) == (2, brief["expires_at"])
    world.now += 1
    assert any(brief["id"] in item["sk"] for item in world.items())
    assert (ada.badge, ada.count(type="otp")["total"]) == (1, 0)
    assert ada.list() == ada.list(read=False) == ada.list(order_by=[{"title": "asc"}]) == [lasting]
    assert ada.list(ids=brief["id"]) == []
    assert ada.call("GET", f"/{brief['id']}", include_deleted=True).status == 404
    assert ada.call("POST", f"/{brief['id']}/read").status == 404
    assert ada.call("POST", "/read-all").ok() == {"updated": 1}


def test_bulk_changes_pass_over_repeated_unknown_and_foreign_ids(world, ada):
    sent, bob = ada.send_many(3), world.user("bob")
    ada.call("POST", f"/{sent[0]}/read").ok()
    asked = {"notificationIds": [*sent, sent[1], "ntf_nothing", 7, bob.send()["id"]]}
    assert ada.call("POST", "/bulk-read", asked).ok() == {
        "updated": 2,
        "notification_ids": sent[1:],
    }
    assert ada.call("PATCH", "/bulk-unread", asked).ok() == {"updated": 3, "notification_ids": sent}
    assert (ada.badge, bob.badge) == (3, 1)


def test_a_bulk_change_larger_than_a_transaction_names_each_id_in_one_event(ada):
    sent = seeding.fill(Owner("default", "ada"), 120)
    socket = ada.socket()
    for path in ("/bulk-read", "/bulk-delete"):
        changed = ada.call("POST", path, {"notification_ids": sent}).ok()["notification_ids"]
        assert (
            changed == sent == [it for event in socket.events() for it in event["payload"]["ids"]]
        )
    assert ada.call("GET", include_deleted="only", read=True).ok()["pagination"]["total"] == 120


def test_a_bulk_change_of_the_largest_notifications_stays_within_4_mb(world, ada):
    largest = {"title": "😀" * 500, "body": "😀" * 5000, "metadata": {"a": "😀" * 4000}}
    sent = seeding.fill(Owner("default", "ada"), 60, fields=lambda _: largest)
    assert ada.call("POST", "/bulk-delete", {"notification_ids": sent}).ok()["updated"] == 60
    writes = [
        it.request["TransactItems"] for it in world.wire.calls if "TransactItems" in it.request
    ]
    assert max(map(len, writes)) * 40_000 < 4_000_000
