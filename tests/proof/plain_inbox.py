"""What an inbox should do, with no table, counters or epochs. It shares no code with the layer."""

from copy import copy
from dataclasses import dataclass, field, replace

DAY = 86_400_000


@dataclass
class Note:
    expires_at: int
    read_at: int | None = None
    trashed: bool = False
    destroyed: bool = False
    archived: bool = False
    until: int | None = None
    key: str | None = None
    senders: list = field(default_factory=list)
    """The actor of each send that it stands for."""
    first_id: str | None = None
    progress: int | None = None
    sequence: int = -1
    answer: str | None = None
    title: str | None = None

    @property
    def place(self):
        return place(self.trashed, self.until, self.archived)


def place(trashed, snoozed, archived):
    return "trash" if trashed else "snoozed" if snoozed else "archived" if archived else "inbox"


class PlainInbox:
    def __init__(self, clock):
        self.version = 0
        self.muted = []
        self._clock = clock
        self._changed_at = self._created_at = 0
        self._notes = {}
        self._keys = {}
        self._seen = set()

    @classmethod
    def holding(cls, notes, unseen, instant):
        """One to try something on."""
        made = cls(lambda: instant)
        made._notes = {id_: copy(note) for id_, note in notes.items()}
        made._seen = notes.keys() - unseen
        return made

    def forget_what_is_gone(self):
        self._notes = self.notes

    @property
    def now(self):
        """A clock that is behind the latest change counts as standing at it."""
        return max(self._clock(), self._changed_at)

    @property
    def notes(self):
        kept, now = self._notes.items(), self.now
        return {id_: note for id_, note in kept if not note.destroyed and note.expires_at > now}

    def expired(self, id_):
        return self._notes[id_].expires_at <= self.now

    def ids(self, *, place="inbox", unread_only=False):
        return [
            id_
            for id_, note in reversed(self.notes.items())
            if note.place == place and not (unread_only and note.read_at)
        ]

    @property
    def unseen(self):
        return [id_ for id_ in self.ids(unread_only=True) if id_ not in self._seen]

    def find(self, *, key=None, first_id=None):
        """The id, if any, of what a sender means."""
        for id_, note in self.notes.items():
            if (note.key == key) if key else (first_id in (id_, note.first_id)):
                return id_
        return None

    def earlier_use(self, key):
        """The type and the id that a key stands for, while it holds."""
        kind, id_, until = self._keys.get(key, (None, None, 0))
        return (kind, id_) if max(self.now, self._created_at + 1) < until else None

    def create(self, id_, kind, expires_at, key, *, subject=None, actor=None):
        self._tick()
        note = Note(expires_at, self.now if kind in self.muted else None, key=subject)
        if earlier := subject and self.find(key=subject):
            note.senders = [] if self._notes[earlier].read_at else [*self._notes[earlier].senders]
            self.destroy([earlier])
        note.senders.append(actor)
        self._notes[id_] = note
        if key:
            self._keys[key] = (kind, id_, -(-(self.now + DAY) // 1000) * 1000)
        self._event([id_])

    def wake(self, old_id, new_id):
        self._tick()
        old = self.notes[old_id]
        assert old.place == "snoozed"
        assert old.until <= self.now
        self._notes[new_id] = replace(
            old, read_at=None, until=None, first_id=old.first_id or old_id
        )
        self.destroy([old_id])
        self._event([new_id])

    def _tick(self):
        self._created_at = self._changed_at = max(self.now, self._created_at + 1)

    def mute(self, kinds):
        if kinds != self.muted:
            self.muted, self._changed_at = kinds, self.now

    def see(self):
        unseen = self._event(self.unseen)
        if self._seen != set(self._notes):
            self._seen, self._changed_at = set(self._notes), self.now
        return unseen

    def read(self, ids):
        return self._set(ids, lambda it: not it.trashed and not it.read_at, read_at=self.now)

    def unread(self, ids):
        self.unarchive(ids)
        return self._set(ids, lambda it: not it.trashed and it.read_at, read_at=None)

    def trash(self, ids):
        return self._set(ids, lambda it: not it.trashed, trashed=True, until=None)

    def restore(self, ids):
        return self._set(ids, lambda it: it.trashed, trashed=False)

    def destroy(self, ids):
        return self._set(ids, bool, destroyed=True)

    def archive(self, ids):
        moved = self._set(
            ids, lambda it: it.place in ("inbox", "snoozed"), archived=True, until=None
        )
        return self._settle(moved)

    def unarchive(self, ids):
        return self._set(ids, lambda it: it.place == "archived", archived=False)

    def snooze(self, ids, until):
        return self._set(ids, lambda it: it.until != until, until=until, archived=False)

    def unsnooze(self, ids):
        return self._set(ids, lambda it: it.until, until=None)

    def answer(self, id_, button):
        return self._settle(self._set([id_], lambda it: not it.answer, answer=button))

    def update(self, id_, progress, sequence, *, read):
        def changes(note):
            if sequence is not None:
                return sequence > note.sequence
            return progress != note.progress or (read and not note.read_at)

        counted = {} if sequence is None else {"sequence": sequence}
        changed = self._set([id_], changes, progress=progress, **counted)
        return self._settle(changed) if read else changed

    def _settle(self, ids):
        for id_ in ids:
            self._notes[id_].read_at = self._notes[id_].read_at or self.now
        return ids

    def _set(self, ids, applies, **values):
        """Change those to which it applies, with an event for each place in which they end up."""
        notes = {id_: note for id_, note in self.notes.items() if id_ in ids and applies(note)}
        for note in notes.values():
            vars(note).update(values)
        for _ in {note.destroyed or note.place for note in notes.values()}:
            self._event(notes)
        return set(notes)

    def _event(self, ids):
        if ids:
            self.version += 1
            self._changed_at = self.now
        return set(ids)


class Tab:
    """An inbox that is built from events alone."""

    def __init__(self, version=0, notes=None):
        self.version = version
        self.notes = {id_: self.row(note) for id_, note in (notes or {}).items()}

    @staticmethod
    def row(note):
        return {
            "read": bool(note.read_at),
            "trashed": note.trashed,
            "snoozed": bool(note.until),
            "archived": note.archived,
            "progress": note.progress,
            "answer": note.answer,
        }

    def hear(self, event):
        if event["version"] <= self.version:
            return
        assert event["version"] == self.version + 1
        self.version += 1
        payload, kind = event["payload"], event["type"].removeprefix("notification.")
        if kind in ("created", "updated", "answered"):
            # One that is gone by now says no more than its id, and a later event removes it.
            self.notes[payload["id"]] = {
                "read": payload["is_read"],
                "trashed": bool(payload["deleted_at"]),
                "snoozed": bool(payload["snoozed_until"]),
                "archived": bool(payload["archived_at"]),
                "progress": payload["progress"],
                "answer": payload["answer"],
            }
        elif kind == "cleared":
            self.notes.clear()
        elif kind == "read_all":
            for id_, note in self.notes.items():
                listed = place(note["trashed"], note["snoozed"], note["archived"]) == "inbox"
                note["read"] |= listed and id_ <= payload.get("through", id_)
        for id_ in payload.get("ids", []):
            if event.get("permanent"):
                del self.notes[id_]
            else:
                self.notes[id_] |= EFFECTS[kind]


EFFECTS = {
    "read": {"read": True},
    "unread": {"read": False},
    "deleted": {"trashed": True, "snoozed": False},
    "restored": {"trashed": False},
    "archived": {"archived": True, "snoozed": False, "read": True},
    "unarchived": {"archived": False},
    "snoozed": {"snoozed": True, "archived": False},
    "unsnoozed": {"snoozed": False},
}
