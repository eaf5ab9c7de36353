"""One suite for the fake and for the local stack, so that the two cannot drift apart."""

import json
import re
from datetime import UTC, datetime, timedelta

import pytest

from bellpull_client import Bellpull, BellpullError, Conflict, NotFound, Stack
from bellpull_client.testing import FakeBellpull
from tests.e2e.stack import eventually

APPROVE = [{"id": "yes", "label": "Approve", "style": "primary"}]


@pytest.fixture(scope="module")
def local(stack):
    return Bellpull(Stack.local(stack.state))


@pytest.fixture(params=["fake", "local"])
def bellpull(request):
    return FakeBellpull() if request.param == "fake" else request.getfixturevalue("local")


@pytest.fixture
def org(user):
    return {"org_id": f"org_of_{user}"}


@pytest.fixture
def rows(bellpull, org):
    def listed(user_id, field="title", **parameters):
        return [it[field] for it in bellpull.list_notifications(user_id, **org, **parameters)]

    return listed


def ended(bellpull, send, org):
    *_, last = bellpull.follow_send(send["id"], **org)
    return last["status"], last["delivered"], last["progress"]


def test_an_idempotency_key_holds_for_one_content_in_one_inbox(bellpull, org, rows):
    first = bellpull.notify("a", "Once", idempotency_key="k", **org)
    assert first["created"] is True
    assert bellpull.retract("a", first["notification"]["id"], **org) is True
    again = bellpull.notify("a", "Once", idempotency_key="k", shorten=True, **org)
    assert again == first | {"created": False}
    assert bellpull.notify("b", "Other", idempotency_key="k", **org)["created"] is True
    with pytest.raises(Conflict, match=r"^idempotency_key: was already used for a notification"):
        bellpull.notify("a", "Once", idempotency_key="k", critical=True, **org)
    assert (rows("a"), rows("b")) == ([], ["Other"])


def test_a_batch_is_checked_whole_and_stored_in_order(bellpull, org, rows):
    one, two = ({"user_id": "a", "title": it, "idempotency_key": "k"} | org for it in "12")
    with pytest.raises(Conflict, match=r"^notifications\.1\.idempotency_key: was already"):
        bellpull.notify_many([one, two])
    assert rows("a") == []
    results = bellpull.notify_many([one, one, two | {"idempotency_key": None}])
    assert ([it["created"] for it in results], rows("a")) == ([True, False, True], ["2", "1"])


def test_a_key_keeps_one_row_which_groups_until_it_is_read(bellpull, org, rows):
    def comment(actor):
        group = {"key": "pr:7", "group_title": "{count} from {actors}", "actor_id": actor}
        return bellpull.notify("a", "A comment", **group, **org)["notification"]["id"]

    bellpull.put_members([{"id": "al", "name": "Al"}, {"id": "bo", "name": "Bo"}], **org)
    first, _, last = comment("al"), comment("bo"), comment("al")
    assert (rows("a"), rows("a", "id")) == (["3 from Al and Bo"], [last])
    assert bellpull.retract("a", first, **org) is False
    assert bellpull.update("a", key="pr:7", read=True, **org) is True
    comment("bo")
    assert rows("a") == ["A comment"]
    assert [bellpull.retract("a", key="pr:7", **org) for _ in "12"] == [True, False]


def test_an_update_keeps_the_place_and_is_not_overtaken(bellpull, org, rows):
    export = bellpull.notify("a", "Export", progress=0, **org)["notification"]["id"]
    bellpull.notify("a", "Later", **org)
    assert bellpull.update("a", export, title="Done", progress=None, sequence=2, **org) is True
    assert bellpull.update("a", export, progress=40, sequence=1, **org) is False
    assert bellpull.update("b", export, progress=40, **org) is False
    assert (rows("a"), rows("a", "progress")) == (["Later", "Done"], [None, None])


def test_a_list_is_narrowed_ordered_and_followed_to_its_end(bellpull, org, rows):
    kinds = ("odd" if n % 2 else "even" for n in range(102))
    drafts = [{"user_id": 7, "title": f"{n:03}", "type": it} | org for n, it in enumerate(kinds)]
    ids = [it["notification"]["id"] for it in bellpull.notify_many(drafts)]
    bellpull.update(7, ids[5], read=True, **org)
    titles = [it["title"] for it in drafts]
    assert rows("7") == titles[::-1]
    assert rows(7, order_by=[{"type": "asc"}, {"title": "asc"}]) == titles[::2] + titles[1::2]
    assert rows(7, type="odd", filter={"title": {"lt": "006"}}, read=False) == ["003", "001"]
    assert rows(7, ids=ids[4:6], unread_only=True) == ["004"]
    assert rows(7, view="archived") == rows(7, include_deleted="only") == []


def test_a_send_leaves_out_the_actor_and_the_inactive_unless_it_names_them(bellpull, org, rows):
    members = [{"id": "a"}, {"id": "idle", "active": False}, {"id": "actor"}]
    bellpull.put_members([*members, {"id": "bot", "kind": "agent"}], **org)
    assert bellpull.subscribe("t", ["stranger", "idle", "actor", "left", "left"], **org) == 4
    assert bellpull.subscribe("t", ["idle"], **org) == 0
    assert bellpull.unsubscribe("t", ["left", "never"], **org) == 1
    audiences = {"topic": "t", "everyone": True, "users": ["idle", "actor", "idle"]}
    sends = [bellpull.send({k: it}, k, actor_id="actor", **org) for k, it in audiences.items()]
    assert [(it["status"], it["delivered"]) for it in sends] == [("queued", 0)] * 3
    assert [ended(bellpull, it, org) for it in sends] == [("done", n, 100) for n in (1, 1, 2)]
    assert {it: rows(it) for it in ("stranger", "a", "idle", "actor", "left", "bot")} == {
        "stranger": ["topic"],
        "a": ["everyone"],
        "idle": ["users"],
        "actor": ["users"],
        "left": [],
        "bot": [],
    }


def test_a_send_is_made_once_and_changed_and_withdrawn_for_all(bellpull, org, rows):
    def send(*users):
        return bellpull.send({"users": users}, "Ship?", buttons=APPROVE, idempotency_key="k", **org)

    sent = send("a", "b")
    assert ended(bellpull, sent, org) == ("done", 2, 100)
    assert send("b", "a") == bellpull.get_send(sent["id"], **org)
    with pytest.raises(Conflict, match=r"^idempotency_key: was already used for a send"):
        send("a")
    with pytest.raises(NotFound):
        bellpull.get_send(sent["id"])
    assert bellpull.retract_send(sent["id"]) == {"retracted": False, "status": None}

    assert bellpull.update_send(sent["id"], title="Shipped", read=True, sequence=1, **org) is True
    assert bellpull.update_send(sent["id"], title="Late", sequence=1, **org) is False
    eventually(lambda: rows("a", read=True) == rows("b", read=True) == ["Shipped"])
    assert rows("a", "send_id") == [sent["id"]]
    assert bellpull.retract_send(sent["id"], **org) == {"retracted": True, "status": "withdrawn"}
    eventually(lambda: rows("a") == rows("b") == [])


def test_a_scheduled_send_can_be_cancelled(bellpull, org, rows):
    tomorrow = datetime.now(UTC) + timedelta(days=1)
    sent = bellpull.send({"users": ["a"]}, "Later", send_at=tomorrow, **org)
    assert sent["status"] == "scheduled"
    assert [bellpull.retract_send(sent["id"], **org) for _ in "12"] == [
        {"retracted": it, "status": "cancelled"} for it in (True, False)
    ]
    assert (ended(bellpull, sent, org), rows("a")) == (("cancelled", 0, 0), [])


def test_a_removal_erases_the_inbox_the_topics_and_the_keys(bellpull, org, rows):
    bellpull.put_members([{"id": "a"}], **org)
    bellpull.notify("a", "Hi", **org)
    bellpull.subscribe("t", ["a", "b"], **org)
    revoked, _ = (bellpull.issue_key("a", **org)["key_id"] for _ in "12")
    assert [bellpull.revoke_key(revoked) for _ in "12"] == [True, False]
    assert len(bellpull.list_keys("a", **org)) == 1
    assert bellpull.remove_members(["a", "a", "never"], **org) == 2
    assert rows("a") == bellpull.list_keys("a", **org) == list(bellpull.list_members(**org)) == []
    assert [it["id"] for it in bellpull.list_subscribers("t", **org)] == ["b"]


def test_mail_waits_for_an_unread_row_of_a_member_with_an_address(bellpull, org):
    def mail(user_id, **fields):
        id_ = bellpull.notify(user_id, "Hi", **fields, **org)["notification"]["id"]
        return lambda: [it["reason"] for it in bellpull.delivery(user_id, id_, **org).values()]

    members = [{"id": it, "email": f"{it}@example.com", "active": it == "a"} for it in "ab"]
    bellpull.put_members(members, **org)
    assert mail("a", send_push=False)() == ["not_asked", "not_asked"]
    assert [mail(it, send_email=True)()[0] for it in "bc"] == ["inactive", "no_address"]
    first = mail("a", key="k", send_email=True)
    assert first() == ["delay", "no_device"]
    second = mail("a", key="k")
    assert (first(), second()) == (["delay", "gone"], ["delay", "no_device"])
    bellpull.update("a", key="k", read=True, **org)
    assert first() == ["already_read", "gone"]
    bellpull.retract("a", key="k", **org)
    assert first() == ["gone", "gone"]
    with pytest.raises(NotFound):
        second()


def test_both_answer_with_the_same_fields(local, org):
    def answers(bellpull):
        ada = {"id": "ada", "name": "Ada", "email": "ada@example.com"}
        activity = {"actor_id": "ada", "action": "commented", "entity_type": "issue", "key": "k"}
        rich = {"markdown": "**Hi** [there](/x)", "buttons": APPROVE, "metadata": {"a": [1]}}
        found = [
            bellpull.put_members([ada, {"id": "ada", "email": None}], **org),
            bellpull.put_members([{"id": "ada", "active": False}], **org),
            bellpull.put_members(list(bellpull.list_members(**org)), **org),
            list(bellpull.list_members(**org)),
            bellpull.unblock(["gone@example.com"]),
            bellpull.notify("a", **activity, **org),
            bellpull.notify("a", "x" * 600, shorten=True, **activity, **rich, **org),
            bellpull.update("a", key="k", body="Plain", read=True, **org),
            list(bellpull.list_notifications("a", **org)),
            bellpull.subscribe("t", [1], **org),
            list(bellpull.list_subscribers("t", **org)),
            bellpull.send({"topic": "nobody's"}, **activity, **org),
            bellpull.issue_key("a", role="admin", name="cron", **org) | {"key": None},
            bellpull.list_keys("a", **org),
        ]
        varying = r'(?<=")((ntf|snd|key)_[0-9a-f]{20,}|\d{4}-\d\d-\d\dT[\d:.]+Z)'
        return json.loads(re.sub(varying, lambda it: f"<{len(it[0])}>", json.dumps(found)))

    assert answers(FakeBellpull()) == answers(local)


MISTAKES = {
    "titel": lambda it: it.notify("a", "Hi", titel="Hi"),
    "title": lambda it: it.notify("a"),
    "user_id": lambda it: it.notify(None, "Hi"),
    "action_url": lambda it: it.notify("a", "Hi", action_url="shop://orders/7"),
    "expires_in": lambda it: it.notify("a", "Hi", expires_in=timedelta(days=100)),
    "metadata.x": lambda it: it.notify("a", "Hi", metadata={"x": {1}}),
    "notifications.0.expires_at": lambda it: it.notify_many(
        [{"user_id": "a", "title": "Hi", "expires_at": "2020-01-01"}]
    ),
    "set.category": lambda it: it.update("a", key="k", category="news"),
    "set.action_url": lambda it: it.update_send("snd_1", action_url="shop://orders/7"),
    "id": lambda it: it.retract("a"),
    "to": lambda it: it.send({"topic": "t", "everyone": True}, "Hi"),
    "send_at": lambda it: it.send({"topic": "t"}, "Hi", send_at="2999-01-01"),
    "user_ids.1": lambda it: it.subscribe("t", ["a", " "]),
    "put.0.email": lambda it: it.put_members([{"id": "a", "email": "nobody"}]),
    "unblock.0": lambda it: it.unblock(["nobody"]),
    "org_id": lambda it: it.remove_members(["a"], org_id=""),
    "role": lambda it: it.issue_key("a", role="x" * 101),
    "filter": lambda it: list(it.list_notifications("a", filter={"titel": "Hi"})),
    "after": lambda it: list(it.list_notifications("a", after="nowhere")),
}


@pytest.mark.parametrize("field", MISTAKES)
def test_both_refuse_a_mistake_in_the_same_words(local, field):
    def refusal(bellpull):
        with pytest.raises(BellpullError, match=rf"^{field}: ") as raised:
            MISTAKES[field](bellpull)
        return raised.type, str(raised.value)

    assert refusal(FakeBellpull()) == refusal(local)
