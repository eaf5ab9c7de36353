"""What a mail and a push add, from the create to the record. The bill is made of these figures."""

import pytest

from bellpull.model.times import HOUR
from bellpull.runtime import aws
from bellpull_bench import traffic
from bellpull_dev.metering import metered


@pytest.fixture
def table_url(dynamodb_local):
    return dynamodb_local


def cost(world, user, monkeypatch, **fields):
    world.wait(HOUR)
    world.wire.calls.clear()
    invoked, invoke = [], world.invoke
    with monkeypatch.context() as patch, metered(aws.client("dynamodb").meta.events) as usage:
        patch.setattr(world, "invoke", lambda *given: invoked.append(given) or invoke(*given))
        user.send(**fields)
        world.wait(HOUR)
    calls = [it for it in world.wire.calls if it.service != "secretsmanager"]
    return {
        "invocations": len(invoked),
        "aws_calls": len(calls),
        "jobs": sum(len(it.request["Entries"]) for it in calls if it.service == "sqs"),
        "read_units": usage.read_units,
        "write_units": usage.write_units,
    }


def test_a_mail_and_a_push_add_what_the_bill_says(world, ada, device_of, monkeypatch):
    world.directory(put=[{"id": "ada", "email": "ada@example.com"}])
    plain = cost(world, ada, monkeypatch)
    whole = {"mail": cost(world, ada, monkeypatch, send_email=True)}
    phone = device_of(ada)
    whole["push"] = cost(world, ada, monkeypatch)
    assert (len(world.wire.mail), phone.attempts) == (1, 1)
    added = {name: {what: it[what] - plain[what] for what in it} for name, it in whole.items()}
    assert added == traffic.AWAY
