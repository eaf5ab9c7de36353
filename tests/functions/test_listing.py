import pytest

from bellpull.http import responses
from bellpull.inbox import snapshot
from bellpull.model.inbox.state import Owner
from bellpull.model.times import MINUTE, to_text
from bellpull_dev import seeding

ADA = Owner("default", "ada")
BY_TITLE = [{"title": "asc"}]


def test_an_empty_inbox_is_a_whole_answer(ada):
    assert ada.call("GET").ok() == {
        "inbox": ada.inbox,
        "notifications": [],
        "unread_count": 0,
        "unseen_count": 0,
        "version": 0,
        "next_expiry_at": None,
        "pagination": {"limit": 50, "total": 0, "page": 1, "pages": 0}
        | {"has_next": False, "has_previous": False, "start_cursor": None, "end_cursor": None},
    }


def test_paging_shows_each_notification_once_while_the_inbox_changes(world, ada):
    batch = {"notifications": [ada.draft(str(number)) for number in range(45)]}
    sent = [
        it["notification"]["id"] for it in world.invoke("create_notification", batch)["results"]
    ]
    seen, cursor, more = [], "", True
    while more:
        page = ada.call("GET", limit=10, after=cursor).ok()
        seen += [it["id"] for it in page["notifications"]]
        cursor, more = page["pagination"]["end_cursor"], page["pagination"]["has_next"]
        ada.call("POST", f"/{seen[-2]}/read").ok()
        ada.retract(seen[-1])
        ada.send()
    assert seen == sent[::-1]


def test_a_page_is_full_although_expired_notifications_lie_in_between(world, ada):
    lasting = []
    for _ in range(4):
        lasting.append(ada.send()["id"])
        for _ in range(3):
            ada.send(expires_at=to_text(world.now + MINUTE))
    world.now += 3 * MINUTE
    page = ada.call("GET", limit=3).ok()
    assert [it["id"] for it in page["notifications"]] == lasting[:0:-1]
    assert page["pagination"]["has_next"]


def test_a_total_that_takes_reading_the_inbox_is_given_only_when_asked_for(ada):
    seeding.fill(ADA, 9, read=0.5)

    def total(**query):
        return ada.call("GET", limit=2, **query).ok()["pagination"]["total"]

    assert total(read=True) + total(read=False) == total(order_by=BY_TITLE) == 9
    assert total(type="info") is None
    assert total(type="info", include_total=1) == total(type="info", page=2) == 3
    assert total(type="info", skip=0) == 3
    assert (total(user_id="ada", page=1), total(user_id="bob", page=1)) == (9, 0)
    assert (total(organizationId="default", page=1), total(org_id="acme", page=1)) == (9, 0)


def test_the_badge_of_a_list_is_the_whole_inboxs_and_a_count_can_be_narrowed(ada):
    ada.send(type="a", category="c", workspace_id=1)
    ada.call("POST", f"/{ada.send(type='a')['id']}/read").ok()
    ada.call("DELETE", f"/{ada.send(type='a')['id']}").ok()
    ada.send(type="b")
    assert ada.call("GET", type="b").ok()["unread_count"] == 2
    assert ada.count(type="a") == {"unread_count": 1, "total": 2, "version": 6}
    assert ada.count(category="c", workspaceId="1")["total"] == 1
    assert ada.count(category="c", type="b")["total"] == 0


def test_a_limit_above_100_counts_as_100(ada):
    seeding.fill(ADA, 101)
    page = ada.call("GET", pageSize=5000).ok()
    assert (len(page["notifications"]), page["pagination"]["limit"]) == (100, 100)


def test_a_cursor_is_of_no_use_elsewhere_or_when_damaged(world, ada):
    ada.send_many(2)
    cursor = ada.call("GET", limit=1).ok()["pagination"]["end_cursor"]
    assert len(ada.list(after=cursor)) == 1
    refused = [
        world.user("bob").call("GET", after=cursor),
        world.user("ada", "acme").call("GET", after=cursor),
        ada.call("GET", after=cursor, order_by=BY_TITLE),
        ada.call("GET", after=cursor, order_by=[{"created_at": "asc"}]),
        *(ada.call("GET", after=it) for it in (cursor[1:], cursor[:-1], f"X{cursor[1:]}", "é")),
    ]
    assert {reply.refusal for reply in refused} == {(400, "validation_failed", "after")}


def test_a_request_that_would_read_too_much_is_refused_and_never_cut_short(world, ada, monkeypatch):
    monkeypatch.setattr(snapshot, "MAX_READ", 150)
    seeding.fill(ADA, 151)
    world.wire.calls.clear()
    for path, query in [
        ("", {"order_by": BY_TITLE}),
        ("", {"type": "info", "include_total": True}),
        ("", {"offset": 149}),
        ("/count", {"type": "info"}),
    ]:
        assert ada.call("GET", path, **query).refusal == (422, "query_too_broad")
    assert "Query" not in [call.operation for call in world.wire.calls]
    assert "unread_only" in ada.call("GET", type="none").json["error"]["message"]
    assert len(ada.list(type="info", limit=10)) == 10
    ada.retract(ada.ids(limit=1)[0])
    assert ada.list(type="none") == []


@pytest.mark.parametrize(
    ("module", "limit"), [(snapshot, "MAX_READ_BYTES"), (responses, "MAX_RESPONSE_BYTES")]
)
def test_too_many_bytes_are_refused_too(ada, monkeypatch, module, limit):
    seeding.fill(ADA, 30)
    monkeypatch.setattr(module, limit, 10_000)
    assert ada.call("GET").refusal == (422, "query_too_broad")
    assert len(ada.list(limit=5)) == 5


def test_a_filter_reaches_names_from_the_directory_and_times_of_read_all(world, ada):
    world.directory(put=[{"id": "n", "name": "Nova"}])
    by_nova, _ = ada.send(actor_id="n"), ada.send(actor_name="Other")
    world.now += MINUTE
    ada.call("POST", "/read-all").ok()
    ada.send(actor_id="n")
    wanted = {"actor": {"name": {"contains": "Nov"}}, "readAt": {"eq": to_text(world.now - 1)}}
    assert ada.ids(filter=wanted) == []
    assert ada.ids(filter=wanted | {"readAt": to_text(world.now)}) == [by_nova["id"]]
