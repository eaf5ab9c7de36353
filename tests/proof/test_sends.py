"""Sends, updates and retractions whose jobs come late, twice, out of order and side by side."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count
from uuid import uuid4

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from bellpull.audience import fan_out
from bellpull.inbox import receiving
from bellpull.model.errors import Unavailable
from tests.harness import wire
from tests.harness.sending import Service, people
from tests.proof.faults import death_after, death_before, lost_reply, throttling

USERS = people(5)

faults = st.sampled_from([None, death_before, death_after, lost_reply, throttling])
changes = st.sampled_from(["update", "update", "retract"])
steps = st.one_of(
    st.tuples(st.just("work"), st.integers(0, 20), faults, st.integers(0, 12)),
    st.tuples(st.just("change"), changes, faults, st.integers(0, 2)),
    st.tuples(st.just("change_under_a_worker"), changes, st.integers(0, 20), st.integers(0, 12)),
)


class Run:
    def __init__(self, world, audience):
        self.world, self.service = world, Service(world, uuid4().hex)
        world.wire.fault = None
        self.service.jobs()
        self.service.subscribe("t", *USERS)
        self.sent = self.service.send("t" if audience == "topic" else USERS, "0")
        self.waiting, self.title, self.status = [], 0, "done"

    def strike(self, fault, at):
        calls = count()
        self.world.wire.fault = lambda call: fault(call) if fault and next(calls) == at else None

    def take(self, pick):
        self.waiting += self.service.jobs()
        return self.waiting.pop(pick % len(self.waiting)) if self.waiting else None

    def work(self, pick, fault, at):
        """A job that was struck comes again, even if it got through."""
        if job := self.take(pick):
            self.strike(fault, at)
            self.service.do(job)
            self.world.wire.fault = None
            self.waiting += [job] if fault else []

    def change(self, kind, fault, at):
        self.title += 1
        self.strike(fault, at)
        while True:
            try:
                if kind == "retract":
                    self.status = self.service.retract(self.sent)[1]
                else:
                    self.service.update(
                        self.sent, set={"title": str(self.title)}, sequence=self.title
                    )
                break
            except (Unavailable, wire.Death):
                continue
        self.world.wire.fault = None

    def change_under_a_worker(self, kind, pick, at):
        """The change, and all that it leads to, happens between two calls of a worker."""

        def overtake(_call):
            self.change(kind, None, 0)
            self.world.work()

        if job := self.take(pick):
            self.strike(overtake, at)
            assert self.service.do(job)
            self.world.wire.fault = None

    def check(self):
        assert all(map(self.service.do, reversed(self.waiting)))
        self.world.work()
        status, delivered = self.service.standing(self.sent)
        versions = [self.service.user(it).count()["version"] for it in USERS]
        assert (status, delivered) == (self.status, sum(map(bool, versions)))
        assert status != "cancelled" or not delivered
        latest = [str(self.title)] if status == "done" else []
        assert self.service.titles(*USERS) == [latest] * len(USERS)


def explore(world, monkeypatch, **options):
    # One thread, so that an example is the same each time.
    monkeypatch.setattr(fan_out.parallel, "each", lambda work, items, **_: list(map(work, items)))

    @settings(max_examples=3 * settings().max_examples, **options)
    @given(
        st.sampled_from(["users", "topic"]),
        st.sampled_from([300, 300, 3]),
        st.lists(steps, min_size=2, max_size=6),
    )
    def play(audience, chunk, chosen):
        monkeypatch.setattr(fan_out, "MAX_CHUNK", chunk)
        run = Run(world, audience)
        for name, *arguments in chosen:
            getattr(run, name)(*arguments)
        run.check()

    play()


def test_each_recipient_ends_with_one_in_its_latest_form_or_with_none(world, monkeypatch):
    explore(world, monkeypatch)


@pytest.mark.slow
@pytest.mark.parametrize("safeguard", ["hold_back", "catch_up"])
def test_the_same_run_catches_a_broken_safeguard(world, monkeypatch, safeguard):
    monkeypatch.setattr(receiving, safeguard, lambda *_: None)
    with pytest.raises(AssertionError):
        explore(world, monkeypatch, phases=[Phase.generate], report_multiple_bugs=False)


@pytest.mark.parametrize("table_url", ["dynamodb_local"], indirect=True)
def test_with_real_threads_a_cancel_and_a_start_never_both_win(world, service):
    for number in range(20):
        user = f"u{number}"
        sent = service.send([user])
        [job] = service.jobs()
        with ThreadPoolExecutor(2) as pool:
            rivals = [(service.do, job), (service.retract, sent)][:: 1 if number % 2 else -1]
            answers = [it.result() for it in [pool.submit(*rival) for rival in rivals]]
        world.work()
        [(retracted, status)] = [it for it in answers if it is not True]
        assert (retracted, service.show(sent)["status"], service.rows(user)) == (True, status, [])
        assert status == "withdrawn" or service.user(user).count()["version"] == 0
