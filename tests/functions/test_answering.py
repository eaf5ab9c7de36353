"""Buttons, and the event bus on which a backend hears of them."""

import boto3
import pytest

from bellpull.model.errors import ValidationFailed
from bellpull.model.times import MINUTE, to_text
from tests.harness import wire

BUTTONS = [
    {"id": "approve", "label": "Approve", "style": "primary"},
    {"id": "reject", "label": "Reject", "url": "/why"},
]


@pytest.fixture
def asked(ada):
    return ada.send(key="expense:7", buttons=BUTTONS, metadata={"amount": 120})


def copies(world):
    return [it for it in world.items() if it["sk"].startswith("answer#")]


def test_the_first_answer_stands_and_marks_it_read(world, ada, asked):
    socket = ada.socket()
    answered = ada.do("answer", asked["id"], button="reject").ok()
    assert answered.items() >= {"answer": "reject", "answered_at": to_text(world.now)}.items()
    assert (answered["buttons"], answered["is_read"], ada.badge) == (BUTTONS, True, 0)
    world.now += MINUTE
    assert ada.do("answer", asked["id"], button="reject").ok() == answered
    assert ada.do("answer", asked["id"], button="approve").refusal == (409, "conflict")
    assert [(it["type"], it["payload"]) for it in socket.events()] == [
        ("notification.answered", answered)
    ]
    ada.update(id=asked["id"], set={"buttons": None})
    assert ada.do("answer", asked["id"], button="reject").ok()["answer"] == "reject"


def test_an_unknown_button_is_a_400(ada, asked):
    for id_, body in (
        (asked["id"], {"button": "x"}),
        (asked["id"], {}),
        (ada.send()["id"], {"button": "approve"}),
    ):
        assert ada.do("answer", id_, **body).refusal == (400, "validation_failed", "button")
    assert ada.badge == 2


@pytest.mark.parametrize(
    ("buttons", "field"),
    [
        ([{"id": it, "label": "A"} for it in "abcd"], "buttons"),
        ([{"id": "a", "label": "A"}] * 2, "buttons"),
        ([{"id": "a"}], "buttons.0.label"),
        ([{"id": "a", "label": "x" * 51}], "buttons.0.label"),
        ([{"id": " ", "label": "A"}], "buttons.0.id"),
        ([{"id": "a", "label": "A", "style": "loud"}], "buttons.0.style"),
        ([{"id": "a", "label": "A", "url": "javascript:alert(1)"}], "buttons.0.url"),
        ([{"id": "a", "label": "A", "url": "shop://1"}], "buttons.0.url"),
    ],
)
def test_a_bad_button_is_named(ada, buttons, field):
    with pytest.raises(ValidationFailed, match=f"^{field}: "):
        ada.send(buttons=buttons)


def test_by_default_only_answers_go_on_the_bus(world, ada, asked):
    socket = ada.socket()
    ada.do("answer", asked["id"], button="approve").ok()
    ada.do("unread", asked["id"]).ok()
    world.settle()
    who = {"stack": "bellpull", "org_id": "default", "user_id": "ada"}
    [detail] = world.wire.bus
    assert detail == socket.events()[0] | who
    [put] = [it.request["Entries"] for it in world.wire.calls if it.operation == "PutEvents"]
    assert [(it["Source"], it["DetailType"]) for it in put] == [
        ("bellpull", "notification.answered")
    ]
    assert copies(world) == []


@pytest.mark.parametrize(
    "then",
    [
        lambda user: user.send(key="expense:7"),
        lambda user: user.update(key="expense:7", set={"metadata": {}}),
        lambda user: user.service("retract_notification", key="expense:7"),
        lambda user: user.call("DELETE"),
        lambda user: user.world.directory(remove=[{"id": "ada"}]),
    ],
    ids=["replaced", "updated", "retracted", "cleared", "user removed"],
)
def test_an_answer_arrives_whole_whatever_happens_a_moment_later(world, ada, asked, then):
    answered = ada.do("answer", asked["id"], button="approve").ok()
    then(ada)
    world.settle(times=2)
    assert [it["payload"] for it in world.wire.bus] == [answered]
    assert copies(world) == []


def test_a_large_answer_keeps_its_metadata(world, ada):
    metadata = {"text": "x" * 16_000}
    id_ = ada.send(buttons=BUTTONS, body="🔔" * 5000, metadata=metadata)["id"]
    ada.do("answer", id_, button="approve").ok()
    world.settle()
    assert world.wire.bus[0]["payload"]["metadata"] == metadata


@pytest.mark.parametrize(
    ("published", "types"),
    [
        ("", set()),
        ("notification.read, notification.cleared", {"read"}),
        ("*", {"created", "read", "answered"}),
    ],
)
def test_the_parameter_chooses_the_events(world, ada, monkeypatch, published, types):
    monkeypatch.setenv("BELLPULL_PUBLISHED_EVENTS", published)
    socket = ada.socket()
    sent = ada.send_batch([{"buttons": BUTTONS, "body": "🔔" * 5000 * (n < 20)} for n in range(40)])
    ada.do("read", sent[0]["notification"]["id"]).ok()
    ada.do("answer", sent[1]["notification"]["id"], button="approve").ok()
    world.settle()
    wanted = [it for it in socket.events() if it["type"].removeprefix("notification.") in types]
    heard = sorted(world.wire.bus, key=lambda it: it["version"])
    assert [it | {"stack": 0, "org_id": 0, "user_id": 0} for it in heard] == [
        it | {"stack": 0, "org_id": 0, "user_id": 0} for it in wanted
    ]
    puts = [it.request["Entries"] for it in world.wire.calls if it.operation == "PutEvents"]
    assert all(
        len(it) <= 10 and sum(len(e["Detail"].encode()) for e in it) < 256_000 for it in puts
    )
    assert copies(world) == []


def test_what_the_bus_refuses_within_a_success_waits_in_the_failure_queue(world, ada, asked):
    refused = wire.answer(FailedEntryCount=1, Entries=[{"ErrorCode": "InternalFailure"}])
    world.wire.fault = lambda call: refused if call.operation == "PutEvents" else None
    ada.do("answer", asked["id"], button="approve").ok()
    world.settle()
    [failure] = world.receive("JobFailures")
    assert "InternalFailure" in failure["MessageAttributes"]["Reason"]["StringValue"]
    world.wire.fault = None
    assert world.deliver("publish_events", failure["Body"])
    assert [it["payload"]["answer"] for it in world.wire.bus] == ["approve"]


def test_a_bus_that_does_not_exist_is_a_failure_and_no_loss(world, ada, asked, monkeypatch):
    monkeypatch.setenv("BELLPULL_EVENT_BUS", "orders")
    ada.do("answer", asked["id"], button="approve").ok()
    world.settle()
    [failure] = world.receive("JobFailures")
    assert "DescribeEventBus" in failure["MessageAttributes"]["Reason"]["StringValue"]
    boto3.client("events").create_event_bus(Name="orders")
    assert world.deliver("publish_events", failure["Body"])
    assert len(world.wire.bus) == 1


def test_a_repair_sends_an_answer_whose_stream_record_was_lost(world, ada, asked):
    answered = ada.do("answer", asked["id"], button="approve").ok()
    world.streamed = len(world.wire.heads)
    assert ada.service("check_inbox", repair=True).items() >= {"unpublished": 1}.items()
    world.settle()
    assert [it["payload"] for it in world.wire.bus] == [answered]
    assert ada.service("check_inbox")["unpublished"] == 0


def test_an_event_of_a_rule_creates_once_however_often_it_is_delivered(world, ada):
    def deliver(event_id, detail, **more):
        envelope = {
            "version": "0",
            "id": event_id,
            "detail-type": "Order shipped",
            "source": "shop",
        }
        return world.invoke("create_notification", envelope | {"detail": detail} | more)

    made = [deliver(it, ada.draft())["created"] for it in "aab"]
    assert made == [True, False, True]
    assert not deliver("a", ada.draft(), replay_of="a failed call")["created"]
    for _ in range(2):
        deliver("c", {"notifications": [ada.draft(), ada.draft()]})
    assert ada.badge == 4
    with pytest.raises(ValidationFailed, match=r"^user_id: is required"):
        deliver("d", {"title": "For nobody"})
