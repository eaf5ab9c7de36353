"""The sample events. What is in <angle brackets> in them exists only in a running stack."""

import json
from types import SimpleNamespace

import pytest

from bellpull.channels.email import unsubscribing
from bellpull.inbox import changing
from bellpull.model import ids
from bellpull.model.inbox.state import Owner
from bellpull_dev import ROOT, releases, template
from tests.harness.released import load_handler
from tests.harness.world import Socket

SAMPLE_ID = "ntf_01b8dac5b400a1b2c3d4e5f6"
CONNECTION = "L0SM9cOFvHcCIhw="
# For a function that answers nothing of substance: a call that shows that it did its work.
EFFECTS = {
    "connect_socket": "TransactWriteItems",
    "deliver_broadcast": "SendMessageBatch",
    "disconnect_socket": "TransactWriteItems",
    "erase_items": "BatchWriteItem",
    "ping_socket": "PostToConnection",
    "publish_events": "PutEvents",
    "push_events": "PostToConnection",
    "refuse_message": "PostToConnection",
    "request_erasure": "SendMessageBatch",
    "run_timers": "CreateSchedule",
    "send_email": "SendEmail",
    "send_push": "UpdateItem",
    "subscribe_socket": "UpdateItem",
}


@pytest.fixture
def table_url():
    return None


@pytest.fixture
def blanks(world, monkeypatch, device_of):
    """Makes what the samples speak of, and gives the text for each of their blanks."""
    world.now = ids.instant_of(SAMPLE_ID)
    monkeypatch.setattr(
        changing, "os", SimpleNamespace(urandom=lambda _: bytes.fromhex(SAMPLE_ID[-12:]))
    )
    user = world.user("usr_1", role="admin", exp=2**32)
    world.directory(put=[{"id": "usr_1", "email": "one@example.com"}])
    world.invoke("manage_topics", {"action": "subscribe", "topic": "doc:7", "user_ids": ["usr_1"]})
    socket = Socket(world, CONNECTION)
    socket.connect(user.call("POST", "/socket-ticket").ok()["url"])
    socket.say({"type": "subscribe"})
    device = device_of(user)
    assert user.send(buttons=[{"id": "approve", "label": "Approve"}])["id"] == SAMPLE_ID
    news = {"title": "News", "body": "For all", "send_email": True}
    return {
        "<token>": user.credential,
        "<device>": device.id,
        "<ticket>": user.call("POST", "/socket-ticket").ok()["url"].partition("=")[2],
        "<broadcast>": user.call("POST", "/broadcast", news).ok()["broadcast"]["id"],
        "<link>": unsubscribing.link_for(Owner("default", "usr_1")).partition("=")[2],
    }


@pytest.mark.parametrize("function", template.functions())
def test_each_function_does_its_work_on_its_sample_event(world, blanks, function):
    assert_it_works(world, blanks, ROOT / f"events/{function}.json")


@pytest.mark.parametrize(
    ("commit", "function"), [(it, name) for it in releases.ALL for name in releases.functions(it)]
)
def test_a_copy_of_a_released_handler_works_on_todays_layer(
    world, blanks, commit, function, files_of, monkeypatch
):
    release = files_of(commit)
    module = load_handler(release / f"functions/{function}/handler.py")
    own = template.handler
    monkeypatch.setattr(
        template, "handler", lambda name: module.handler if name == function else own(name)
    )
    assert_it_works(world, blanks, release / f"events/{function}.json")


def assert_it_works(world, blanks, sample):
    function, text = sample.stem, sample.read_text()
    for blank, value in blanks.items():
        text = text.replace(blank, value)
    event = json.loads(text)
    if function in ("purge_notification", "restore_notification"):
        world.user("usr_1").call("DELETE", f"/{SAMPLE_ID}").ok()
    world.wire.calls.clear()

    result = world.invoke(function, event)

    if function in EFFECTS:
        assert EFFECTS[function] in [call.operation for call in world.wire.calls]
    elif "routeKey" in event:
        assert result["statusCode"] in (200, 201, 202, 204), result["body"]
    else:
        assert all(result.values()) or result["consistent"]
