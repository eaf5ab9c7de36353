"""The stored state of an inbox."""

from enum import StrEnum
from typing import NamedTuple

from bellpull.model import ids
from bellpull.model.content import contents
from bellpull.model.delivery.preferences import Preferences
from bellpull.model.delivery.records import DeliveryQueue
from bellpull.model.inbox.counters import Counters, State
from bellpull.model.times import SECOND

DEFAULT_ORG = "default"
IN_FLIGHT = 5 * SECOND
"""How long after a commit a read may show only part of it. Usually it takes milliseconds."""


class Owner(NamedTuple):
    """The owner of an inbox: one user in one organisation."""

    org_id: str
    user_id: str

    def fits(self, org_id: str | None, user_id: str | None) -> bool:
        """Return whether each id either matches this owner's or is None."""
        return org_id in (None, self.org_id) and user_id in (None, self.user_id)

    @property
    def inbox(self) -> str:
        """An opaque id that lets a client distinguish inboxes. It grants no access."""
        return ids.digest("inbox", *self)[:24]

    @property
    def channel(self) -> str:
        """The WebSocket channel on which the inbox's events are relayed."""
        return f"user:{self.user_id}"


class Folder(StrEnum):
    """The sort-key range that holds a notification, so that a view reads only its own page."""

    LIVE = "live"
    TRASH = "trash"
    ARCHIVE = "archive"
    SNOOZED = "snoozed"


FOLDER_STATES = {
    Folder.LIVE: (State.UNREAD, State.READ),
    Folder.TRASH: (State.TRASHED_UNREAD, State.TRASHED_READ),
    Folder.ARCHIVE: (State.ARCHIVED,),
    Folder.SNOOZED: (State.SNOOZED_UNREAD, State.SNOOZED_READ),
}
"""The states in which each folder's entries are counted: unread first, read last."""


def states_in(*folders: Folder) -> frozenset[State]:
    return frozenset(state for folder in folders for state in FOLDER_STATES[folder])


class EventType(StrEnum):
    """An event's name on the WebSocket, without the `notification.` prefix."""

    CREATED = "created"
    READ = "read"
    UNREAD = "unread"
    DELETED = "deleted"
    RESTORED = "restored"
    READ_ALL = "read_all"
    CLEARED = "cleared"
    UPDATED = "updated"
    ANSWERED = "answered"
    SEEN = "seen"
    ARCHIVED = "archived"
    UNARCHIVED = "unarchived"
    SNOOZED = "snoozed"
    UNSNOOZED = "unsnoozed"

    @property
    def type(self) -> str:
        return f"notification.{self}"

    @property
    def has_notification(self) -> bool:
        """Whether the event carries a whole notification rather than only ids."""
        return self in (EventType.CREATED, EventType.UPDATED, EventType.ANSWERED)


class Erasure(StrEnum):
    """Why an inbox has items for the eraser to delete."""

    CLEARED = "cleared"
    REMOVED = "removed"


class Entry(NamedTuple):
    """One stored notification.

    An entry is read if it has `read_at`, or if its `epoch` has ended. An unread entry loses its
    epoch when it leaves the main list, so that a read-all does not affect other folders.
    """

    id: str
    content: str
    """The notification's content, as JSON."""
    expires_at: int
    updated_at: int
    version: int
    """The inbox's version when this entry was last written."""
    epoch: int | None = None
    read_at: int | None = None
    deleted_at: int | None = None
    archived_at: int | None = None
    """Stays set in the trash, so that a restored entry goes back to the archive."""
    snoozed_until: int | None = None

    @classmethod
    def new(cls, entry_id: str, content: str, expires_at: int, *, epoch: int | None) -> "Entry":
        """Return a new entry: unread in `epoch`, or already read if `epoch` is None."""
        created_at = ids.instant_of(entry_id)
        read_at = created_at if epoch is None else None
        return cls(entry_id, content, expires_at, created_at, 0, epoch, read_at)

    @property
    def first_id(self) -> str:
        """The entry's original id. An entry gets a new id each time it wakes from a snooze."""
        return str(contents.read(self.content).get("woken_from", self.id))

    @property
    def folder(self) -> Folder:
        if self.deleted_at is not None:
            return Folder.TRASH
        if self.snoozed_until is not None:
            return Folder.SNOOZED
        return Folder.LIVE if self.archived_at is None else Folder.ARCHIVE


class KeyIndexItem(NamedTuple):
    """Maps a key or an original id to the latest entry that had it. That entry may be gone."""

    name: str
    id: str
    expires_at: int
    actors: tuple[bytes, ...] = ()
    """A hash of each distinct actor in the entry's group."""
    sent_at: int = 0
    """When the entry was sent, which can be long before it arrived."""
    unread_since: str = ""
    """The first id in the unbroken run of unread entries that this entry replaced, if any."""

    @staticmethod
    def for_key(key: str) -> str:
        """Return the name of the index item for a notification's `key`."""
        return ids.digest("key", key)

    @staticmethod
    def for_woken(first_id: str) -> str:
        """Return the name of the index item that maps an original id to the woken entry's id."""
        return ids.digest("woken", first_id)

    @staticmethod
    def tag(name: str) -> str:
        """Shorten a name for storage in the head. A collision only makes a reader wait."""
        return name[:8]


class KeyMatch(NamedTuple):
    """The result of a key lookup: the key index item and its entry, where they exist."""

    index_item: KeyIndexItem | None = None
    entry: Entry | None = None


class Change(NamedTuple):
    """One event in an inbox, with the resulting counts and state of the entries it touched."""

    event: EventType
    version: int
    unread_count: int
    ids: tuple[str, ...] = ()
    folder: Folder | None = None
    """None if the entries were permanently deleted."""
    unread: bool = False
    through: str | None = None
    unseen_count: int = 0
    until: int | None = None
    """When the snooze ends, in a `snoozed` event."""
    counterpart: str | None = None
    """In a replacement: the new id on the deletion, and the old id on the creation."""
    index_tags: tuple[str, ...] = ()
    """The tags of the key index items that now point to the new entry."""

    def has_reached(self, entry: Entry | None) -> bool:
        """Return whether an entry, as it was read, reflects this change or a later one."""
        return self.folder is None if entry is None else entry.version >= self.version


class Head(NamedTuple):
    """An inbox's metadata item. Every commit rewrites it."""

    revision: int = 0
    """Increases with every commit. `version` increases only for changes that clients must see."""
    version: int = 0
    clock: int = 0
    newest: str = ""
    watermark: str = ""
    """The clear-all watermark: no id up to and including this one is visible."""
    epoch: int = 0
    counters: Counters = Counters()
    preferences: Preferences = Preferences()
    changes: tuple[Change, ...] = ()
    """The events of the latest commit, in order. The last has the head's version."""
    erasure: Erasure | None = None
    committed_at: int = 0
    """The value of `clock` at the latest commit."""
    seen: str = ""
    """Every id up to this one has been seen."""
    unseen: Counters = Counters()
    """Counts of the unread entries that have not been seen."""
    devices: tuple[str, ...] = ()
    """The ids of the user's devices, oldest first. Some may now belong to another user."""
    rescheduled_at: int = 0
    """When the email schedule last changed. No digest is due before this instant."""
    delivery_queues: tuple[DeliveryQueue, ...] = ()
    """The delivery queues that need a check because of the latest commit."""
    unsettled: tuple[tuple[int, int], ...] = ()
    """Entries that recent earlier commits left unread, as (id's instant, commit's instant)."""

    def at(self, now: int) -> "Head":
        """Advance the head's clock to `now`, and drop expired entries from the counters.

        An inbox's clock never runs backwards. Otherwise a function with a slow clock could revive
        an entry that another function has already dropped from the counters.
        """
        now = max(now, self.clock)
        return self._replace(clock=now, counters=self.counters.at(now), unseen=self.unseen.at(now))

    @property
    def unread_count(self) -> int:
        return self.counters.count(State.UNREAD)

    @property
    def unseen_count(self) -> int:
        """The badge count for an application that clears its badge when the inbox is opened."""
        return self.unseen.count(State.UNREAD)

    @property
    def is_fresh(self) -> bool:
        """Whether the latest commit is so recent that some of its writes may not be readable."""
        return self.clock - self.committed_at < IN_FLIGHT

    def shows(self, entry: Entry | KeyIndexItem) -> bool:
        """Return whether an entry, or an index item's entry, is neither cleared nor expired."""
        return entry.id > self.watermark and entry.expires_at > self.clock

    def is_read(self, entry: Entry) -> bool:
        """Return whether an entry was marked read, individually or by a read-all."""
        return entry.read_at is not None or (entry.epoch is not None and entry.epoch < self.epoch)

    def is_seen(self, entry: Entry) -> bool:
        """Return whether an entry is read, or existed when the inbox was last marked seen."""
        return entry.id <= self.seen or self.is_read(entry)

    def state_of(self, entry: Entry) -> State:
        return FOLDER_STATES[entry.folder][-1 if self.is_read(entry) else 0]


class EpochEnd(NamedTuple):
    """When a read-all happened. This is the `read_at` of every entry in the epoch it ended."""

    epoch: int
    ended_at: int
    newest: str
    keep_until: int


class IdempotencyRecord(NamedTuple):
    """Records that an idempotency key was used, with enough data to replay the first result."""

    key: str
    fingerprint: str
    notification_id: str
    notification_expires_at: int
    arrived_read: bool
    keep_until: int
    group: str | None = None
    """The group that the notification joined, as JSON."""
