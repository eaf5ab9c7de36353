"""Every operation, in any order, beside a plain inbox: with rivals, bad clocks and a late TTL."""

from datetime import datetime
from itertools import count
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
from bellpull.table import stream
from tests.proof.faults import StaleReads, death_after, death_before, lost_reply, throttling
from tests.proof.plain_inbox import PlainInbox, Tab

MAX_SKEW = 2 * MINUTE

kinds = st.sampled_from(["info", "alert"])
lifetimes = st.sampled_from([None, 30 * SECOND, 10 * MINUTE, 5 * HOUR, 3 * DAY])
picks = st.integers(0, 7)
"""Counted back from the newest id that was ever made, so it may be of one that is gone."""
EDITS = ["read", "unread", "trash", "destroy"]
subjects = st.sampled_from("xy")
actors = st.sampled_from(["Al", "Bo", "Cy"])
snoozes = st.sampled_from([SECOND, 10 * MINUTE, 5 * HOUR, 2 * DAY])
faults = st.sampled_from([None, death_before, death_after, lost_reply, throttling])
BUTTONS = [{"id": it, "label": it} for it in ("yes", "no")]
PLACES = {
    "inbox": {},
    "trash": {"include_deleted": "only"},
    "archived": {"view": "archived"},
    "snoozed": {"view": "snoozed"},
}
basics = st.one_of(
    st.tuples(st.just("create"), kinds, lifetimes),
    st.tuples(
        st.just("create_batch"), st.lists(st.tuples(kinds, lifetimes), min_size=2, max_size=4)
    ),
    st.tuples(st.just("create_with_key"), kinds, st.sampled_from("ab")),
    st.tuples(st.just("edit"), st.sampled_from([*EDITS, "restore", "purge", "retract"]), picks),
    st.tuples(st.just("edit_many"), st.sampled_from(EDITS), st.lists(picks, min_size=1)),
    st.tuples(st.just("read_all"), st.none() | picks),
)
for_one_subject = st.one_of(
    st.tuples(
        st.just("send"), st.lists(st.tuples(subjects, actors, lifetimes), min_size=1, max_size=3)
    ),
    st.tuples(
        st.just("update"),
        subjects | picks,
        st.integers(0, 2),
        st.none() | st.integers(0, 2),
        st.booleans(),
    ),
    st.tuples(st.just("answer"), picks, st.sampled_from(["yes", "no"])),
    st.tuples(st.just("retract_by_key"), subjects),
)
triage = st.one_of(
    st.tuples(st.just("edit"), st.sampled_from(["archive", "unarchive", "unsnooze"]), picks),
    st.tuples(st.just("edit_many"), st.just("archive"), st.lists(picks, min_size=1)),
    st.tuples(st.just("snooze"), picks, snoozes),
    st.tuples(st.sampled_from(["see", "archive_read", "empty_trash"])),
)
operations = basics | for_one_subject | triage
# Meetings that chance seldom brings about in a short run.
OPENINGS = [
    [],
    [("send", [("x", "Al", None)]), ("send", [("x", "Bo", None)])],
    [("be_overtaken", ("create", "info", None), ("create", "alert", None))],
    [
        ("create", "info", None),
        ("snooze_and_set_the_timers", [(0, [SECOND, 10 * MINUTE])], None, 0, 7 * SECOND),
    ],
]
ROUTES = {
    "read": ("POST", "/read", {}),
    "unread": ("PATCH", "/unread", {}),
    "trash": ("DELETE", "", {}),
    "destroy": ("DELETE", "", {"permanent": True}),
    "restore": ("POST", "/restore", {}),
    "purge": ("DELETE", "/purge", {}),
    **{it: ("POST", f"/{it}", {}) for it in ("archive", "unarchive", "unsnooze")},
}


def instant(text):
    return text and round(datetime.fromisoformat(text).timestamp() * SECOND)


def gist(shown):
    group = shown["group"]
    return (
        *(shown[it] for it in ("id", "is_read", "progress", "answer", "woken_from")),
        *(instant(shown[it]) for it in ("read_at", "snoozed_until")),
        group and (group["count"], group["actor_count"], [it["name"] for it in group["actors"]]),
    )


def expected_gist(id_, note):
    latest = list(dict.fromkeys(reversed(note.senders)))
    group = (len(note.senders), len(latest), latest) if len(note.senders) > 1 else None
    said = (note.progress, note.answer, note.first_id)
    return (id_, bool(note.read_at), *said, note.read_at, note.until, group)


def run_machine(world, **options):
    chosen = settings(stateful_step_count=30, **options)
    run_state_machine_as_test(lambda: Machine(world), settings=chosen)


class Machine(RuleBasedStateMachine):
    def __init__(self, world):
        super().__init__()
        world.now = (world.now // DAY + 1) * DAY  # so that an example rounds alike in every run
        world.wire.fault = None
        world.wire.timers.waiting.clear()
        self.world, self.user = world, world.user(uuid4().hex)
        self.plain, self.tab = PlainInbox(lambda: world.now), Tab()
        self.socket = self.user.socket()
        self.made, self.skew, self.deliveries = [], 0, 1
        self.answers = set()

    @initialize(
        first=st.lists(st.tuples(kinds, lifetimes), min_size=2, max_size=4),
        twice=st.booleans(),
        opening=st.sampled_from(OPENINGS),
    )
    def start(self, first, twice, opening):
        self.deliveries += twice
        for arguments in first:
            self.create(*arguments)
        self.operate(opening)

    @rule(steps=st.lists(operations, min_size=1, max_size=3))
    def operate(self, steps):
        for name, *arguments in steps:
            getattr(self, name)(*arguments)

    @rule(own=operations | st.just(("clear",)), rival=operations | st.just(("clear",)))
    def be_overtaken(self, own, rival):
        """A rival commits after this request has decided, and before it writes."""
        self.world.before("TransactWriteItems", lambda: self.operate([rival]))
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

    @rule(steps=st.lists(basics, min_size=1, max_size=3))
    def operate_as_the_first_release_could(self, steps):
        self.operate(steps)

    @rule(
        chosen=st.lists(
            st.tuples(picks, st.lists(snoozes, min_size=1, max_size=2)), min_size=1, max_size=2
        ),
        fault=faults,
        at=st.integers(0, 3),
        late=st.sampled_from([0, 7 * SECOND, 11 * MINUTE]),
    )
    def snooze_and_set_the_timers(self, chosen, fault, at, late):
        """What fails comes after the commit, and before or after a timer is set."""
        for pick, spans in chosen:
            for span in spans:
                self.snooze(pick, span)
        self.deliver_timers(0, fault, at)
        self.deliver_timers(late, None, 0)

    @rule(
        late=st.sampled_from([0, 7 * SECOND, 11 * MINUTE, 6 * HOUR]),
        fault=faults,
        at=st.integers(0, 6),
    )
    def deliver_timers(self, late, fault, at):
        """Those of a snooze that has been moved or undone come too, for nothing."""
        world, calls = self.world, count()
        if late:
            self.replaying_the_events_gives_the_same_inbox()
            self.let_time_pass(late)

        def strike(call):
            in_background = world.running[-1] in ("request_erasure", "run_timers")
            return fault(call) if fault and in_background and next(calls) == at else None

        world.wire.fault, begun, heard = strike, world.now, len(world.wire.heads)
        world.stream(times=self.deliveries)
        world.run_timers(times=self.deliveries)
        world.wire.fault = None
        for record in world.wire.heads[heard:]:
            self._woken(stream.head_record(record).head)
        asleep = [it.until for it in self.plain.notes.values() if it.place == "snoozed"]
        assert all(until + 6 * SECOND > begun for until in asleep)

    def _woken(self, head):
        """Have the plain inbox wake what a timer did, at that time. It checks that this was due."""
        now, self.world.now = self.world.now, head.clock
        deleted, created = head.changes
        self.made.append(created.ids[0])
        self.plain.wake(deleted.ids[0], created.ids[0])
        self.world.now = now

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
        heard = [it["payload"] for it in self.world.wire.bus if it["user_id"] == self.user.id]
        assert {(it["id"], it["answer"]) for it in heard} == self.answers

    def create(self, kind, lifetime):
        self._created(self.user.send(**self._fields(kind, lifetime)), None)

    def create_batch(self, wanted):
        for result in self.user.send_batch(self._fields(*each) for each in wanted):
            self._created(result["notification"], None)

    def _fields(self, kind, lifetime):
        expiry = {"expires_at": to_text(self.world.now + lifetime)} if lifetime else {}
        return {"type": kind, "buttons": BUTTONS} | expiry

    def send(self, wanted):
        batch = [
            self._fields("info", lifetime) | {"key": key, "actor_name": actor}
            for key, actor, lifetime in wanted
        ]
        for result in self.user.send_batch(batch):
            self._created(result["notification"], None)

    def update(self, target, progress, sequence, read):
        named = {"key": target} if isinstance(target, str) else {"id": self._id(target)}
        asked = {"set": {"progress": progress}, "sequence": sequence, "read": read or None}
        updated = self.user.update(**named, **asked)
        id_ = self.plain.find(key=named.get("key"), first_id=named.get("id"))
        assert updated is bool(self.plain.update(id_, progress, sequence, read=read))

    def retract_by_key(self, key):
        retracted = self.user.service("retract_notification", key=key)["retracted"]
        assert retracted is bool(self.plain.destroy([self.plain.find(key=key)]))

    def answer(self, pick, button):
        id_ = self._id(pick)
        status = self.user.do("answer", id_, button=button).status
        note = self.plain.notes.get(id_)
        if note is None or note.trashed:
            assert status == 404
        else:
            assert status == (200 if note.answer in (None, button) else 409)
            self.answers |= {(it, button) for it in self.plain.answer(id_, button)}

    def snooze(self, pick, span):
        id_, until = self._id(pick), self.world.now + span
        status = self.user.do("snooze", id_, until=to_text(until)).status
        note = self.plain.notes.get(id_)
        if note is None or note.trashed:
            assert status == 404
        elif self.plain.now < until < note.expires_at:
            assert status == 200
            self.plain.snooze([id_], until)
        else:
            assert status == 400

    def see(self):
        assert self.user.call("POST", "/seen").ok() == {"updated": len(self.plain.see())}

    def archive_read(self):
        def read():
            return set(self.plain.ids()) - set(self.plain.ids(unread_only=True))

        before = read()
        answer = self.user.call("POST", "/archive-read").ok()
        archived = self.plain.archive(before & read())
        assert answer == {"updated": len(archived), "remaining": len(read())}

    def empty_trash(self):
        before = set(self.plain.ids(place="trash"))
        response = self.user.call("POST", "/empty-trash").ok()
        deleted = self.plain.destroy(before & set(self.plain.ids(place="trash")))
        left = self.plain.ids(place="trash")
        assert response == {"deleted": len(deleted), "remaining": len(left)}

    def create_with_key(self, kind, key):
        try:
            sent = self.user.send(**self._fields(kind, None), idempotency_key=key)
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
        about = {"subject": sent["key"], "actor": sent["actor_name"]}
        self.plain.create(sent["id"], sent["type"], instant(sent["expires_at"]), key, **about)

    def _id(self, pick):
        return self.made[-1 - pick % len(self.made)]

    def edit(self, how, pick):
        id_ = self._id(pick)
        if how == "retract":
            retracted = self.user.retract(id_)
            assert retracted is bool(self.plain.destroy([self.plain.find(first_id=id_)]))
            return
        method, suffix, query = ROUTES[how]
        status = self.user.call(method, f"/{id_}{suffix}", **query).status
        note = self.plain.notes.get(id_)
        if note is None or (note.trashed and how not in ("trash", "destroy", "restore", "purge")):
            assert status == 404
        elif how == "purge" and not note.trashed:
            assert status == 409
        else:
            assert status == (204 if method == "DELETE" else 200)
            getattr(self.plain, "destroy" if how == "purge" else how)([id_])

    def edit_many(self, how, chosen):
        body = {"notification_ids": [self._id(pick) for pick in chosen]}
        path = "/bulk-delete" if how in ("trash", "destroy") else f"/bulk-{how}"
        begun = self.plain.now
        answer = self.user.call("POST", path, body | ROUTES[how][2]).ok()
        changed = getattr(self.plain, how)(body["notification_ids"])
        assert (answer["updated"], set(answer["notification_ids"])) == (len(changed), changed)
        if how == "read" and len({self.plain.notes[it].place for it in changed}) > 1:
            # Each place took a commit, and time can pass between two.
            for id_ in changed:
                read_at = instant(self.user.get(id_)["read_at"])
                assert begun <= read_at <= self.plain.notes[id_].read_at
                self.plain.notes[id_].read_at = read_at

    def read_all(self, pick):
        through = None if pick is None else self._id(pick)
        answer = self.user.call("POST", "/read-all", {"through": through}).ok()
        changed = self.plain.read([id_ for id_ in self.plain.ids() if id_ <= (through or id_)])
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
        page = user.call("GET", unread_only=True, limit=100).ok()
        assert [it["id"] for it in page["notifications"]] == unread[:100]
        unseen = [it["id"] for it in page["notifications"] if not it["is_seen"]]
        assert (page["unseen_count"], unseen) == (len(plain.unseen), plain.unseen)
        for place, query in PLACES.items():
            assert list(map(gist, user.list(**query, limit=100))) == [
                expected_gist(id_, plain.notes[id_]) for id_ in plain.ids(place=place)[:100]
            ]

    @invariant()
    def replaying_the_events_gives_the_same_inbox(self):
        self.world.stream(times=self.deliveries)
        for event in self.socket.events():
            self.tab.hear(event)
        assert self.tab.version == self.plain.version
        assert {id_: it for id_, it in self.tab.notes.items() if not self.plain.expired(id_)} == {
            id_: Tab.row(note) for id_, note in self.plain.notes.items()
        }
