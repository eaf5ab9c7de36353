"""A table as each format left it, with what its users held at that moment.

A file in `stored/` is never changed or made again: it is what a release wrote, and every later
release has to open it whole. A new format adds a file.
"""

import json
from base64 import b64decode
from pathlib import Path

import pytest

from bellpull.channels.push import protocol
from bellpull.model.times import DAY, HOUR, MINUTE, SECOND
from bellpull.table import calls, formats
from bellpull_dev.lambda_calls import stream_record
from tests.harness.answers import within
from tests.harness.away import mailed
from tests.harness.sending import Service
from tests.harness.world import INBOX, Socket
from tests.proof.faults import without_newest

FORMATS = sorted(Path(__file__).with_name("stored").glob("format_*.json"))


def raw(item):
    return {name: {"B": b64decode(it["B"])} if "B" in it else it for name, it in item.items()}


@pytest.fixture(params=FORMATS, ids=lambda path: path.stem)
def stored(request, world):
    data = json.loads(request.param.read_text(encoding="utf-8"))
    world.now = data["now"]
    for item in data["items"]:
        world.dynamodb.put_item(TableName=world.table, Item=raw(item))
    return data


@pytest.fixture
def ada(world, stored):
    return world.user("ada", "acme", role="admin", exp=2**32)


def test_the_present_format_has_a_file_with_every_kind_of_item():
    assert len(FORMATS) == formats.LATEST, f"add stored/format_{formats.LATEST}.json"
    items = json.loads(FORMATS[formats.LATEST - 1].read_text(encoding="utf-8"))["items"]
    kinds = {"/".join(it[key]["S"].partition("#")[0] for key in ("pk", "sk")) for it in items}
    assert {kind.partition("/key_")[0] for kind in kinds} == {
        *("inbox/head", "inbox/live", "inbox/trash", "inbox/epoch", "inbox/receipt"),
        *("inbox/archive", "inbox/snoozed", "inbox/pointer", "inbox/answer", "directory/head"),
        *("limit/clear", "limit/broadcast", "key/head", "keys"),
        *("sockets/socket", "sockets/ticket", "connection/head"),
        *("directory/user", "directory/agent"),
        *("broadcast/head", "broadcast/tally", "broadcast/receipt", "chunk/head", "mail/head"),
        *("topic/user", "topics/topic"),
        *("inbox/dispatch", "lease/email", "device/head", "limit/device"),
    }


def test_every_answer_is_what_it_was(world, stored, ada):
    for asked in stored["answers"]:
        answer = ada.call("GET", asked["path"], **asked["query"]).ok()
        assert within(asked["answer"], answer) == asked["answer"]
    badge = ada.badge
    world.now += HOUR
    assert ada.badge == badge - 1
    assert world.invoke("check_inbox", {"org_id": "acme", "user_id": "ada"})["consistent"]


def test_keys_tickets_sockets_and_links_still_work(world, stored, ada):
    assert world.http("GET", INBOX, headers={"X-API-Key": stored["api_key"]}).ok()["notifications"]
    listing = {"action": "list", "org_id": "acme", "user_id": "ada"}
    assert [it["name"] for it in world.invoke("manage_keys", listing)["keys"]] == ["Laptop"]
    assert Socket(world).connect(stored["ticket"]) == 200

    socket = Socket(world, stored["connection_id"])
    world.wire.gateway.open.add(socket.id)
    version = socket.say({"type": "ping", "version": 0})["version"]
    ada.send()
    assert [it["version"] for it in socket.events()] == [version + 1]

    world.http("POST", "/api/v1/unsubscribe", query={"token": stored["unsubscribe_token"]})
    assert ada.call("GET", "/preferences").ok()["email_broadcasts"] is False


def test_a_head_that_is_still_in_the_stream_is_pushed(world, stored, ada):
    [head] = [it for it in stored["items"] if "counters" in it and {"S": "ada"} in it.values()]
    socket = Socket(world, stored["connection_id"])
    world.wire.gateway.open.add(socket.id)
    [own] = [it for it in world.items() if it["sk"] == f"socket#{socket.id}"]
    calls.write(calls.put(calls.key_of(own), own | {"since": 0}))
    world.wire.heads.append(stream_record(raw(head), 1))
    events, count = socket.events(), ada.count()
    assert len(events) == (3 if "earlier" in head else 1)
    assert count.items() >= {name: events[-1][name] for name in ("version", "unread_count")}.items()


def test_what_was_done_is_not_done_again(world, stored, ada):
    first = {"notification": stored["keyed_create"]["notification"], "created": False}
    again = world.invoke("create_notification", stored["keyed_create"]["payload"])
    assert within(first, again) == first
    assert not world.invoke("create_notification", ada.draft("Without a key"), "invocation")[
        "created"
    ]
    news = dict(stored["broadcast"])
    started = news.pop("id")
    repeated = ada.call("POST", "/broadcast", news, headers={"Idempotency-Key": "k"})
    assert repeated.ok()["broadcast"]["id"] == started

    world.now += 2 * MINUTE
    for job in stored["jobs"]:
        assert world.deliver(
            "send_email" if "slot" in job else "deliver_broadcast", json.dumps(job)
        )
    world.work()
    progress = ada.call("GET", f"/broadcast/{started}").ok()["broadcast"]
    assert (progress["status"], progress["delivered"], progress["emailed"]) == ("done", 2, 2)
    assert (len(world.wire.mail), len(ada.ids(type="broadcast"))) == (1, 1)


def test_rate_limits_and_removals_are_remembered(world, stored, ada):
    assert [ada.call("DELETE").status for _ in range(30)] == [200] * 29 + [429]
    removed = world.user("gone", "acme", iat=(world.now - DAY) // 1000, exp=2**32)
    assert removed.count() == {"unread_count": 0, "total": 0, "version": 2}
    removed.socket()
    assert "gone" not in [item.get("id") for item in world.items()]


def test_an_item_from_a_later_format_is_left_alone(world, stored, ada):
    head = next(it for it in world.items() if it.get("user_id") == "ada" and "counters" in it)
    calls.write(calls.put(calls.key_of(head), head | {"format": formats.LATEST + 1}))
    assert ada.call("POST", "/read-all").refusal == (503, "unavailable")


def test_what_is_stored_has_been_seen_and_can_all_be_archived_and_snoozed(world, stored, ada):
    before = ada.call("GET").ok()
    ids = [it["id"] for it in before["notifications"]]
    assert before["unread_count"] > before["unseen_count"] == 0
    assert all(it["is_seen"] for it in before["notifications"])
    assert ada.call("POST", "/bulk-archive", {"notification_ids": ids}).ok()["updated"] == len(ids)
    assert (ada.ids(), ada.ids(view="archived")) == ([], ids)
    for id_ in ids:
        ada.snooze(id_, 10 * SECOND).ok()
    world.wait(20 * SECOND)
    assert sorted(it["woken_from"] for it in ada.list(filter={"is_seen": False})) == sorted(ids)
    assert ada.service("check_inbox")["consistent"]


@pytest.mark.parametrize("stored", FORMATS[1:], indirect=True, ids=lambda path: path.stem)
def test_groups_shelves_timers_and_waiting_answers_go_on(world, stored):
    cy, held = world.user("cy", "globex"), stored["triage"]
    page = cy.call("GET", view="all", include_deleted=True).ok()
    assert within(held["page"], page) == held["page"]
    again = world.invoke("create_notification", held["keyed_create"]["payload"])["notification"]
    first = held["keyed_create"]["notification"]
    assert within(first, again) == first
    group = cy.send(key="pr:7", actor_name="Al")["group"]
    assert (group["count"], group["actor_count"]) == (3, 2)
    assert not cy.update(key="expense", sequence=5, set={"progress": 0})
    assert cy.retract(held["woken_from"])
    assert world.deliver("run_timers", json.dumps(held["timer"]))
    world.wait(HOUR)
    assert cy.list()[0]["woken_from"] == held["timer"]["id"]
    assert cy.service("check_inbox", repair=True)["consistent"]
    world.settle()
    assert [it["payload"]["answer"] for it in world.wire.bus] == ["yes"]


@pytest.mark.parametrize("stored", FORMATS[1:], indirect=True, ids=lambda path: path.stem)
def test_sends_and_topics_go_on(world, stored):
    service, held = Service(world, "initech"), stored["sends"]
    assert service.send(**held["keyed"]) == held["delivered"]
    assert service.user("muter").call("GET", "/topics").ok()["topics"][0]["muted"]
    assert not service.update(held["delivered"], read=True, sequence=1)
    assert service.update(held["delivered"], set={"title": "Changed again"})
    assert world.deliver("run_timers", json.dumps(held["timer"]))
    world.wait(HOUR)
    world.work()
    assert service.titles("di", "left", "muter") == [
        ["Later", "Changed again"],
        ["Changed again"],
        [],
    ]


@pytest.mark.parametrize("stored", FORMATS[1:], indirect=True, ids=lambda path: path.stem)
def test_devices_and_what_waits_for_mail_and_push_go_on(world, stored, monkeypatch):
    """One mail had gone out, and its worker had died before it settled the dispatch."""
    eve, held, pushed = world.user("eve", "hooli"), stored["away"], []
    monkeypatch.setenv("BELLPULL_PUSH_ORIGINS", "http://127.0.0.1:1")
    monkeypatch.setattr(
        protocol, "post", lambda *given: pushed.append(given[2]) or protocol.PushResponse(201)
    )
    for name in ("preferences", "devices"):
        assert within(held[name], eve.call("GET", f"/{name}").ok()) == held[name]
    assert world.deliver("send_email", json.dumps(held["unfinished"]))
    assert all(world.deliver("run_timers", json.dumps(it)) for it in held["timers"])
    world.wait(DAY)
    assert (mailed(world), [json.loads(it)["title"] for it in pushed]) == ([["Second"]], ["Second"])
    assert eve.delivery(held["mailed"], "email") == ("sent", None)
    members = world.invoke("inspect_data", {"show": "members", "org_id": "hooli"})["members"]
    assert {it["id"]: it["email_blocked"] for it in members} == {"eve": None, "lost": "bounced"}


@pytest.mark.parametrize("stored", FORMATS[1:], indirect=True, ids=lambda path: path.stem)
def test_a_row_that_was_mailed_for_another_keeps_its_record(world, stored):
    flo = world.user("flo", "umbrella")
    assert flo.delivery(stored["lately"]["mailed"], "email") == ("sent", None)


@pytest.mark.parametrize("stored", FORMATS[1:], indirect=True, ids=lambda path: path.stem)
def test_a_head_still_makes_a_read_all_wait_for_what_an_earlier_commit_brought(world, stored):
    flo, held = world.user("flo", "umbrella"), stored["lately"]
    world.once("Query", without_newest)
    assert flo.call("POST", "/read-all", {"through": held["mailed"]}).ok() == {"updated": 1}
    assert flo.ids(unread_only=True) == [held["arrival"]]


def test_only_what_the_first_release_would_misread_is_in_a_later_format(world):
    user = world.user("new")

    def later():
        return {it["sk"].partition("#")[0] for it in world.items() if it["format"] > 1}

    id_ = user.send(markdown="*Hi*", buttons=[{"id": "a", "label": "A"}])["id"]
    assert later() == set()
    user.do("archive", id_).ok()
    user.send()
    assert later() == {"head", "archive"}
    user.do("unarchive", id_).ok()
    assert later() == {"head"}
    user.send(key="k")
    assert later() == {"pointer"}
    user.send(key="k")
    assert later() == {"head", "pointer"}


def test_a_stored_broadcast_can_be_withdrawn_from_all_whom_it_had_reached(world, stored, ada):
    assert ada.ids(type="broadcast")
    path = f"/broadcast/{stored['broadcast']['id']}"
    assert ada.call("DELETE", path).ok()["broadcast"]["status"] == "withdrawn"
    world.work()
    assert not [it for it in world.items() if '"sent_by"' in it.get("content", "")]


def test_a_stored_member_who_is_changed_during_a_send_still_gets_it(world, stored, ada):
    before = ada.badge
    world.invoke("start_send", {"org_id": "acme", "to": {"everyone": True}, "title": "Hi"})
    for name in ("A", "B"):
        world.now += SECOND
        world.directory(org_id="acme", put=[{"id": "ada", "name": name}])
    world.work()
    assert ada.badge == before + 1
