"""One inbox beside the plain one.

At the instant of each commit, the plain inbox does what the committing caller asked for, and then
has to hold just what the table does. An answer has to fit some moment during its request.
"""

import json
from copy import copy
from dataclasses import dataclass, field
from typing import NamedTuple

from bellpull.model import ids
from bellpull.model.inbox.counters import State
from bellpull.model.inbox.state import EventType, Folder, Owner
from bellpull.model.times import DAY
from bellpull.table import calls, inbox_items, keys
from tests.proof.plain_inbox import PlainInbox, place
from tests.proof.soak.tasks import require

_SHELVES = tuple(map(keys.folder, Folder))


@dataclass
class Message:
    """What a sender has asked for. No two have one title."""

    title: str
    type: str = "system"
    key: str | None = None
    send_email: bool = False
    send_push: bool = True
    critical: bool = False
    audience: tuple = ()
    not_before: int = 0
    is_broadcast: bool = False
    sequences: list = field(default_factory=list)
    """Those of the updates of a send that have begun. Each is also the progress that it sets."""
    updated_to: int = -1
    is_being_retracted: bool = False
    ended: str | None = None
    send_id: str | None = None


class Moment(NamedTuple):
    """The inbox as one commit left it."""

    version: int
    epoch: int
    notes: dict
    unseen: list
    preferences: dict
    settled_at: int
    """When this commit and all before it could be read whole."""


def gist(note):
    said = (note.progress, note.answer, note.first_id, len(note.senders))
    return (note.title, bool(note.read_at), note.place, note.until, *said)


class Ledger:
    def __init__(self, user, table, promises):
        self.user, self.promises = user, promises
        self.partition = keys.inbox(Owner(user.org_id, user.id))
        self.clock, self.preferences = 0, {}
        self.plain = PlainInbox(lambda: self.clock)
        self.moments = [Moment(0, 0, {}, [], {}, 0)]
        self.arrived = {}
        """By title, the id that a message arrived with, or None if it was only counted."""
        self.made, self.answers = [], set()
        self.overtaken_until = 0
        """Until when an item lags behind two commits."""
        self._table, self._decoded = table, {}

    def follow(self, head, apply, *, now, settled_at):
        """`apply` does to the plain inbox what the commit of this head was meant to do."""
        self.clock, last = head.clock, self.moments[-1]
        apply(self, head)
        self.clock, notes = head.clock, self.plain.notes
        self._compare(head, notes)
        if last.settled_at >= now:
            self.overtaken_until = last.settled_at
        kept = {
            id_: last.notes[id_] if last.notes.get(id_) == it else copy(it)
            for id_, it in notes.items()
        }
        settled_at = max(settled_at, last.settled_at)
        self.moments.append(
            Moment(head.version, head.epoch, kept, self.plain.unseen, self.preferences, settled_at)
        )
        self.plain.forget_what_is_gone()
        self.promises.after_commit(self)

    def since(self, instant):
        """The moments that a request which began then may have met, the latest first."""
        for moment in reversed(self.moments):
            yield moment
            if moment.settled_at < instant:
                return

    def arrive(self, id_, message):
        require(message.title not in self.arrived, message.title, "has arrived twice")
        self.clock, plain = ids.instant_of(id_), self.plain
        earlier = message.key and plain.find(key=message.key)
        before = plain.notes.get(earlier)
        entry, _ = self.stored().get(id_, (None, None))
        expiry = entry.expires_at if entry else self.clock + DAY  # its own commit has replaced it
        plain.create(id_, message.type, expiry, None, subject=message.key)
        note = plain.notes[id_]
        note.title, note.read_at = message.title, None if message.critical else note.read_at
        self.arrived[message.title] = id_
        self.made.append(id_)
        self.promises.on_arrival(self, id_, message, earlier, before)

    def wake(self, head):
        gone, new = (it.ids[0] for it in head.changes)
        note = self.plain.notes[gone]
        require(note.until and note.until <= head.clock, gone, "woke before its time")
        self.plain.wake(gone, new)
        self.made.append(new)
        self.promises.on_waking(self, new, note.title)

    def deliver(self, head, message, now):
        require(self.user.id in message.audience, message.title, "reached a stranger")
        require(message.not_before <= now, message.title, "came early")
        if not head.changes or head.changes[-1].event is not EventType.CREATED:
            self._count_in(message)
            return
        self.arrive(id_ := head.changes[-1].ids[0], message)
        self._take_update(id_, message)

    def _count_in(self, message):
        """A later send with its key was there first."""
        require(message.key and message.title not in self.arrived, message.title, "is miscounted")
        self.arrived[message.title] = None
        note = self.plain.notes.get(self.plain.find(key=message.key))
        if note and not note.read_at:
            note.senders = [*note.senders, None]
            self.plain.version += 1

    def catch_up(self, head, messages):
        [change] = head.changes
        [id_] = change.ids
        message = messages[self.plain.notes[id_].title]
        if change.event is EventType.DELETED:
            require(message.is_being_retracted, message.title, "was not withdrawn")
            self.plain.destroy([id_])
        else:
            self._take_update(id_, message)
            self.plain.version += 1

    def _take_update(self, id_, message):
        """Which one a worker has met is a race. It has to be the send's, and a later one."""
        note, sequence = self.plain.notes[id_], self.stored()[id_][1].get("sequence", -1)
        if sequence != note.sequence:
            require(note.sequence < sequence in message.sequences, id_, "has a stray update")
            note.progress = note.sequence = sequence

    def stored(self):
        """By id, each entry in the table, and what it says."""
        found = {}
        for key, item in self._table.partitions[self.partition].items():
            if key.startswith(_SHELVES):
                if self._decoded.get(key, (None,))[0] is not item:
                    entry = inbox_items.to_entry(calls.decode(item))
                    self._decoded[key] = item, entry, json.loads(entry.content)
                _, entry, said = self._decoded[key]
                require(entry.id not in found, entry.id, "is on two shelves")
                found[entry.id] = entry, said
        return found

    def _compare(self, head, notes):
        held = {
            id_: (
                *(said["title"], head.is_read(it)),
                *(place(it.deleted_at, it.snoozed_until, it.archived_at), it.snoozed_until),
                *(said.get("progress"), said.get("answer"), said.get("woken_from")),
                said.get("group", {"count": 1})["count"],
            )
            for id_, (it, said) in self.stored().items()
            if id_ > head.watermark and it.expires_at > head.clock
        }
        meant = {id_: gist(it) for id_, it in notes.items()}
        if held != meant:
            extra, lacking = held.items() - meant.items(), meant.items() - held.items()
            require(False, "The table has", sorted(extra), "where it should have", sorted(lacking))
        require(head.version == self.plain.version, "The version should be", self.plain.version)
        head = head.at(head.clock)
        counted = head.unread_count, head.unseen_count, head.counters.count(*State)
        unread = sum(it[2] == "inbox" and not it[1] for it in held.values())
        recount = unread, len(self.plain.unseen), len(held)
        require(counted == recount, "The counts are", counted, "and a recount gives", recount)
