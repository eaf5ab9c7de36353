"""Each kind of fault at each AWS call on the way to a mail or a push."""

from uuid import uuid4

import pytest

from bellpull.model.inbox.state import IN_FLIGHT
from bellpull.model.times import HOUR, MINUTE
from bellpull.runtime import secret_keys
from tests.harness import policies
from tests.harness.away import mails
from tests.proof.faults import StaleReads, conflict, death_before, unprocessed
from tests.proof.test_faults import FAULTS

WORKERS = ("request_erasure", "run_timers", "send_email", "send_push")


def play(world, device_of, channel, fault):
    """Of three rows one is read, and one has been replaced."""
    world.wire.fault = None
    world.wire.mail.clear()
    user = world.user("ada", uuid4().hex)
    world.directory(org_id=user.org_id, put=[{"id": "ada", "email": "ada@example.com"}])
    phone = device_of(user) if channel == "push" else None
    secret_keys._cache.clear()
    world.wire.fault = fault
    drafts = [{"title": "Read"}, {"title": "Old", "key": "k"}, {"title": "A"}]
    asked = {"send_email": channel == "email"}
    ids = [it["notification"]["id"] for it in user.send_batch(it | asked for it in drafts)]
    ids.append(user.send("B", key="k", **asked)["id"])
    user.do("read", ids[0]).ok()
    world.wait(HOUR)
    world.wire.fault = None
    sent = phone.titles if phone else [title for it in mails(world) for title in it.titles]
    return sorted(sent), [user.delivery(it, channel)[0] for it in ids]


def place_of(world, call):
    """Finer than a function and an operation: the lease and the records are written in turns."""
    needs = policies.needs(call.service, call.operation, call.request)
    kinds = sorted({(partition or word).partition("#")[0] for _, word, partition in needs})
    return world.running[-1], call.operation, *kinds, call.request.get("UpdateExpression", "")


def is_in_the_window(place, fault):
    """Between a service's taking it and the write that says so, as the docs state."""
    function, operation, *_, expression = place
    if operation == "SendEmail":
        return fault is not death_before
    return (
        "fates" in expression
        or "pushed_to" in expression
        or ((function, operation, place[2]) == ("run_timers", "SendMessageBatch", "PushQueue"))
    )


@pytest.mark.slow
@pytest.mark.parametrize("channel", ["email", "push"])
def test_no_fault_leaves_anything_unsent_or_doubles_it_outside_the_window(
    world, device_of, channel
):
    places = {}

    def note(call):
        if world.running[-1] in WORKERS:
            places.setdefault(place_of(world, call), call)

    clean = play(world, device_of, channel, note)
    assert clean == (["A", "B"], ["skipped", "sent", "sent", "sent"])
    for place, sample in places.items():
        for fault, times in FAULTS:
            if fault in (conflict, unprocessed) and not fault(sample):
                continue
            struck = []

            def strike(call, place=place, fault=fault, times=times, struck=struck):
                if len(struck) < times and place_of(world, call) == place:
                    struck.append(call)
                    return fault(call)
                return None

            sent, outcomes = play(world, device_of, channel, strike)
            if is_in_the_window(place, fault):
                sent = sorted(set(sent))
            assert (bool(struck), sent, outcomes) == (True, *clean), (place, fault, times)


@pytest.mark.parametrize("channel", ["email", "push"])
@pytest.mark.parametrize("reads", [1, 1000])
def test_a_look_that_comes_before_the_commit_can_be_read_loses_nothing(
    world, ada, device_of, channel, reads
):
    world.directory(put=[{"id": "ada", "email": "ada@example.com"}])
    phone = device_of(ada)
    stale, settled = StaleReads(world, reads=reads), world.now + IN_FLIGHT
    world.wire.fault = lambda call: stale(call) if world.now < settled else None
    ada.send(critical=True, send_email=channel == "email", send_push=channel == "push")
    world.wait(MINUTE)
    assert (stale.struck > 0, len(mails(world)) + len(phone.pushes)) == (True, 1)


def test_two_workers_at_one_lane_send_one_mail(world, ada):
    world.directory(put=[{"id": "ada", "email": "ada@example.com"}])
    ada.send(critical=True, send_email=True)
    world.stream()
    world.run_timers()
    [job] = world.receive("CriticalQueue")
    world.before("SendEmail", lambda: world.deliver("send_email", job["Body"]))
    assert world.deliver("send_email", job["Body"])
    world.wait(HOUR)
    assert len(mails(world)) == 1
