"""While DynamoDB is down, a caller is told so before the function's time is up."""

from types import SimpleNamespace

import pytest

from bellpull.model.times import SECOND
from bellpull.runtime import aws, clock
from bellpull_dev import template
from tests.harness import wire
from tests.proof.faults import conflict, throttling, unprocessed

LONGEST_ATTEMPT = (aws._CONNECT_SECONDS + aws._READ_SECONDS) * SECOND


def silence(world, call):
    world.now += LONGEST_ATTEMPT
    return wire.timeout()


def slow_and_then_silent(world, call):
    world.now += LONGEST_ATTEMPT
    return wire.timeout() if call.operation == "TransactWriteItems" else None


OUTAGES = {
    "silent": silence,
    "slow, then silent": slow_and_then_silent,
    "failing": lambda _, __: wire.error("InternalServerError", 500),
    "throttling": lambda _, call: throttling(call),
    "cancelling": lambda _, call: conflict(call),
    "processing nothing": lambda _, call: unprocessed(call),
}


@pytest.mark.parametrize("outage", OUTAGES)
def test_the_caller_gets_a_503_in_time_and_nothing_has_changed(world, ada, monkeypatch, outage):
    [sent] = ada.send_many(1)
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: world.now / SECOND))

    def fault(call):
        # A fault takes the place of the SDK's sending, so the hooks before that are run here.
        hooks = aws.client("dynamodb").meta.events
        hooks.emit("before-send", request=SimpleNamespace(url="http://127.0.0.1"))
        return OUTAGES[outage](world, call)

    world.wire.fault = fault
    requests = {
        "mark_read": ("POST", f"/{sent}/read"),
        "post_notification": ("POST", "", {"title": "Hello"}),
        "clear_all": ("DELETE",),
    }
    for function, request in requests.items():
        started = world.now
        reply = ada.call(*request)
        assert (reply.refusal, reply.headers["retry-after"]) == ((503, "unavailable"), "1")
        assert world.now - started < template.functions()[function]["Timeout"] * SECOND
    world.wire.fault = None
    assert ada.count() == {"unread_count": 1, "total": 1, "version": 1}
