"""Every operation, in any order, beside a plain inbox: with rivals, bad clocks and a late TTL."""

from datetime import datetime
from uuid import uuid4

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from bellpull.model.errors import Conflict
from bellpull.model.times import DAY, HOUR, MINUTE, SECOND, to_text
from tests.proof.faults import StaleReads
from tests.proof.plain_inbox import PlainInbox, Tab

MAX_SKEW = 2 * MINUTE

kinds = st.sampled_from(["info", "alert"])
lifetimes = st.sampled_from([None, 30 * SECOND, 10 * MINUTE, 5 * HOUR, 3 * DAY])
picks = st.integers(0, 7)
"""Counted back from the newest id that was ever made, so it may be of one that is gone."""
EDITS = ["read", "unread", "trash", "destroy"]
operations = st.one_of(
    st.tuples(st.just("create"), kinds, lifetimes),
    st.tuples(
        st.just("create_batch"), st.lists(st.tuples(kinds, lifetimes), min_size=2, max_size=4)
    ),
    st.tuples(st.just("create_with_key"), kinds, st.sampled_from("ab")),
    st.tuples(st.just("edit"), st.sampled_from([*EDITS, "restore", "purge", "retract"]), picks),
    st.tuples(st.just("edit_many"), st.sampled_from(EDITS), st.lists(picks, min_size=1)),
    st.tuples(st.just("read_all"), st.none() | picks),
)
ROUTES = {
    "read": ("POST", "/read", {}),
    "unread": ("PATCH", "/unread", {}),
    "trash": ("DELETE", "", {}),
    "destroy": ("DELETE", "", {"permanent": True}),
    "restore": ("POST", "/restore", {}),
    "purge": ("DELETE", "/purge", {}),
}


def instant(text):
    return text and round(datetime.fromisoformat(text).timestamp() * SECOND)


def run_machine(world, **options):
    chosen = settings(stateful_step_count=30, **options)
    run_state_machine_as_test(lambda: Machine(world), settings=chosen)


class Machine(RuleBasedStateMachine):
    def __init__(self, world):
        super().__init__()
        world.now = (world.now // DAY + 1) * DAY  # so that an example rounds alike in every run
        world.wire.fault = None
        self.world, self.user = world, world.user(uuid4().hex)
        self.plain, self.tab = PlainInbox(lambda: world.now), Tab()
        self.socket = self.user.socket()
        self.made, self.skew, self.deliveries = [], 0, 1

    @initialize(
        first=st.lists(st.tuples(kinds, lifetimes), min_size=2, max_size=4), twice=st.booleans()
    )
    def start(self, first, twice):
        self.deliveries += twice
        for arguments in first:
            self.create(*arguments)

    @rule(steps=st.lists(operations, min_size=1, max_size=3))
    def operate(self, steps):
        for name, *arguments in steps:
            getattr(self, name)(*arguments)

    @rule(own=operations | st.just(("clear",)), rival=operations | st.just(("clear",)))
    def be_overtaken(self, own, rival):
        """A rival commits after this request has decided, and before it writes."""

        def overtake(call):
            if call.operation == "TransactWriteItems":
                self.world.wire.fault = None
                self.operate([rival])

        self.world.wire.fault = overtake
        self.operate([own])
        self.world.wire.fault = None

    @rule(
        steps=st.lists(operations, min_size=1, max_size=2),
        reads=st.integers(1, 6),
        kinds=st.sampled_from([("Put", "Delete"), ("Put",), ("Delete",)]),
    )
    def read_behind_the_latest_commit(self, steps, reads, kinds):
        """The next step, or else the lists that follow, meet a new head with old entries."""
        self.world.wire.fault = StaleReads(self.world, reads=reads, kinds=kinds)
        self.operate(steps)
        self.lists_counts_and_read_times_agree()
        self.world.wire.fault = None

    @rule(muted=st.lists(kinds, unique=True))
    def mute(self, muted):
        self.user.call("PATCH", "/preferences", {"muted_types": muted}).ok()
        self.plain.mute(muted)

    @rule(span=st.sampled_from([SECOND, MINUTE, 11 * MINUTE, 6 * HOUR, DAY, 4 * DAY, 91 * DAY]))
    def let_time_pass(self, span):
        self.world.now += span
        self.socket = self.user.socket()

    @rule(skew=st.integers(-MAX_SKEW, MAX_SKEW))
    def move_to_a_machine_with_another_clock(self, skew):
        self.world.now += skew - self.skew
        self.skew = skew

    @rule(late=st.sampled_from([2 * MAX_SKEW, 2 * DAY]))
    def let_the_eraser_and_the_ttl_work(self, late):
        self.world.work(times=self.deliveries)
        self.world.delete_expired(late=late)

    def create(self, kind, lifetime):
        self._created(self.user.send(**self._fields(kind, lifetime)), None)

    def create_batch(self, wanted):
        for result in self.user.send_batch(self._fields(*each) for each in wanted):
            self._created(result["notification"], None)

    def _fields(self, kind, lifetime):
        expiry = {"expires_at": to_text(self.world.now + lifetime)} if lifetime else {}
        return {"type": kind} | expiry

    def create_with_key(self, kind, key):
        try:
            sent = self.user.send(type=kind, idempotency_key=key)
        except Conflict:
            sent = None
        if earlier := self.plain.earlier_use(key):
            assert (sent and sent["id"]) == (earlier[1] if earlier[0] == kind else None)
        else:
            assert sent
            self._created(sent, key)

    def _created(self, sent, key):
        assert sent["id"] > max(self.made, default="")
        self.made.append(sent["id"])
        self.plain.create(sent["id"], sent["type"], instant(sent["expires_at"]), key)

    def _id(self, pick):
        return self.made[-1 - pick % len(self.made)]

    def edit(self, how, pick):
        id_ = self._id(pick)
        if how == "retract":
            assert self.user.retract(id_) is bool(self.plain.destroy([id_]))
            return
        method, suffix, query = ROUTES[how]
        status = self.user.call(method, f"/{id_}{suffix}", **query).status
        note = self.plain.notes.get(id_)
        if note is None or (note.trashed and how in ("read", "unread")):
            assert status == 404
        elif how == "purge" and not note.trashed:
            assert status == 409
        else:
            assert status == (204 if method == "DELETE" else 200)
            getattr(self.plain, "destroy" if how == "purge" else how)([id_])

    def edit_many(self, how, chosen):
        body = {"notification_ids": [self._id(pick) for pick in chosen]}
        path = f"/bulk-{how}" if how in ("read", "unread") else "/bulk-delete"
        answer = self.user.call("POST", path, body | ROUTES[how][2]).ok()
        changed = getattr(self.plain, how)(body["notification_ids"])
        assert (answer["updated"], set(answer["notification_ids"])) == (len(changed), changed)

    def read_all(self, pick):
        through = None if pick is None else self._id(pick)
        answer = self.user.call("POST", "/read-all", {"through": through}).ok()
        changed = self.plain.read(id_ for id_ in self.made if id_ <= (through or id_))
        assert answer == {"updated": len(changed)}

    def clear(self):
        assert self.user.call("DELETE").ok() == {"deleted": len(self.plain.destroy(self.made))}

    @invariant()
    def lists_counts_and_read_times_agree(self):
        plain, user = self.plain, self.user
        unread = plain.ids(unread_only=True)
        expected = {
            "unread_count": len(unread),
            "total": len(plain.ids()),
            "version": plain.version,
        }
        assert user.count() == expected
        assert user.ids(unread_only=True, limit=100) == unread[:100]
        for trashed in (False, True):
            listed = user.list(include_deleted="only" if trashed else "false", limit=100)
            assert [(it["id"], it["is_read"], instant(it["read_at"])) for it in listed] == [
                (id_, bool(plain.notes[id_].read_at), plain.notes[id_].read_at)
                for id_ in plain.ids(trashed=trashed)[:100]
            ]

    @invariant()
    def replaying_the_events_gives_the_same_inbox(self):
        self.world.stream(times=self.deliveries)
        for event in self.socket.events():
            self.tab.hear(event)
        assert self.tab.version == self.plain.version
        assert {id_: it for id_, it in self.tab.notes.items() if not self.plain.expired(id_)} == {
            id_: {"read": bool(note.read_at), "trashed": note.trashed}
            for id_, note in self.plain.notes.items()
        }
