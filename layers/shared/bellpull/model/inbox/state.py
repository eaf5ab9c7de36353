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
"""For how long after a commit a read may show only a part of it. As a rule it is milliseconds."""


class Owner(NamedTuple):
    """One user in one organisation, to whom one inbox belongs."""

    org_id: str
    user_id: str

    def fits(self, org_id: str | None, user_id: str | None) -> bool:
        """Whether each id is this owner's, or was not given."""
        return org_id in (None, self.org_id) and user_id in (None, self.user_id)

    @property
    def inbox(self) -> str:
        """The name by which a client tells this inbox from another. It gives no access."""
        return ids.digest("inbox", *self)[:24]

    @property
    def channel(self) -> str:
        """The name under which the inbox's events are pushed."""
        return f"user:{self.user_id}"


class Folder(StrEnum):
    """The range of the inbox in which a notification is kept, so that each view costs a page."""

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
"""Where each shelf's entries are counted: the unread first, and the read last."""


def states_in(*folders: Folder) -> frozenset[State]:
    """Give all the states that these shelves hold."""
    return frozenset(state for folder in folders for state in FOLDER_STATES[folder])


class EventType(StrEnum):
    """What a change is called on the socket, after `notification.`."""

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
        """Its whole name."""
        return f"notification.{self}"

    @property
    def has_notification(self) -> bool:
        """Whether it carries a whole notification, and not only ids."""
        return self in (EventType.CREATED, EventType.UPDATED, EventType.ANSWERED)


class Erasure(StrEnum):
    """Why the eraser should visit an inbox."""

    CLEARED = "cleared"
    REMOVED = "removed"


class Entry(NamedTuple):
    """One stored notification.

    It is read if it has `read_at`, or if its `epoch` has ended. An unread one gives up its epoch
    when it leaves the main list, so that no read-all reaches it elsewhere.
    """

    id: str
    content: str
    """What the notification says, as JSON."""
    expires_at: int
    updated_at: int
    version: int
    """The inbox's version when this entry was last written."""
    epoch: int | None = None
    read_at: int | None = None
    deleted_at: int | None = None
    archived_at: int | None = None
    """It is kept in the trash, so that a restored entry goes back to the archive."""
    snoozed_until: int | None = None

    @classmethod
    def new(cls, entry_id: str, content: str, expires_at: int, *, epoch: int | None) -> "Entry":
        """Make an entry as it is at creation: unread in an epoch or, with none, already read."""
        created_at = ids.instant_of(entry_id)
        read_at = created_at if epoch is None else None
        return cls(entry_id, content, expires_at, created_at, 0, epoch, read_at)

    @property
    def first_id(self) -> str:
        """The id that it had before it first woke."""
        return str(contents.read(self.content).get("woken_from", self.id))

    @property
    def folder(self) -> Folder:
        """Where the entry is kept."""
        if self.deleted_at is not None:
            return Folder.TRASH
        if self.snoozed_until is not None:
            return Folder.SNOOZED
        return Folder.LIVE if self.archived_at is None else Folder.ARCHIVE


class KeyIndexItem(NamedTuple):
    """Leads from a name that a sender knows to the entry that last bore it, which may be gone."""

    name: str
    id: str
    expires_at: int
    actors: tuple[bytes, ...] = ()
    """A hash of each different actor in the entry's group."""
    sent_at: int = 0
    """When the entry was sent, which can be long before it arrived."""
    unread_since: str = ""
    """The first of the entries that it has replaced, each while that was unread."""

    @staticmethod
    def for_key(key: str) -> str:
        """Name the pointer of a key."""
        return ids.digest("key", key)

    @staticmethod
    def for_woken(first_id: str) -> str:
        """Name the pointer from a notification's first id to the one that it woke with."""
        return ids.digest("woken", first_id)

    @staticmethod
    def tag(name: str) -> str:
        """Shorten a name for the head. Two that are alike would only make a reader wait."""
        return name[:8]


class KeyMatch(NamedTuple):
    """What was read under a pointer's name."""

    index_item: KeyIndexItem | None = None
    entry: Entry | None = None


class Change(NamedTuple):
    """One event of an inbox, and where it left the badge and the entries that it touched."""

    event: EventType
    version: int
    unread_count: int
    ids: tuple[str, ...] = ()
    folder: Folder | None = None
    """None where the entries are gone for good."""
    unread: bool = False
    through: str | None = None
    unseen_count: int = 0
    until: int | None = None
    """The end of a snooze."""
    counterpart: str | None = None
    """In a replacement: the new id beside the deletion, and the old one beside the creation."""
    index_tags: tuple[str, ...] = ()
    """The tags of those that now lead to the new entry."""

    def has_reached(self, entry: Entry | None) -> bool:
        """Tell whether what was read of an entry that this touched is as it left it, or later."""
        return self.folder is None if entry is None else entry.version >= self.version


class Head(NamedTuple):
    """All that is true of an inbox as a whole. Every change rewrites it."""

    revision: int = 0
    """Rises with every commit; `version` rises only with those that clients must hear of."""
    version: int = 0
    clock: int = 0
    newest: str = ""
    watermark: str = ""
    """No id up to this one is visible."""
    epoch: int = 0
    counters: Counters = Counters()
    preferences: Preferences = Preferences()
    changes: tuple[Change, ...] = ()
    """The events of the latest commit, in order. The last has the head's version."""
    erasure: Erasure | None = None
    committed_at: int = 0
    """Where `clock` stood at the latest commit."""
    seen: str = ""
    """Every id up to this one has been seen."""
    unseen: Counters = Counters()
    """Those of the unread that have not."""
    devices: tuple[str, ...] = ()
    """The ids of those that the user registered, the oldest first. Some may be another's by now."""
    rescheduled_at: int = 0
    """When the schedule of mail last changed. No digest is due before it."""
    delivery_queues: tuple[DeliveryQueue, ...] = ()
    """Those that need a look because of the latest commit."""
    unsettled: tuple[tuple[int, int], ...] = ()
    """What the commits just before it left unread: the instants of each id and of its commit."""

    def at(self, now: int) -> "Head":
        """Let time pass.

        An inbox's time never runs backwards. Otherwise a function with a slow clock could revive
        an entry that another has already dropped from the counters.
        """
        now = max(now, self.clock)
        return self._replace(clock=now, counters=self.counters.at(now), unseen=self.unseen.at(now))

    @property
    def unread_count(self) -> int:
        """The badge."""
        return self.counters.count(State.UNREAD)

    @property
    def unseen_count(self) -> int:
        """The badge of an application in which a look is enough."""
        return self.unseen.count(State.UNREAD)

    @property
    def is_fresh(self) -> bool:
        """Whether the latest commit may not have reached all of its items yet."""
        return self.clock - self.committed_at < IN_FLIGHT

    def shows(self, entry: Entry | KeyIndexItem) -> bool:
        """Tell whether an entry, or the one that is pointed to, is neither cleared nor expired."""
        return entry.id > self.watermark and entry.expires_at > self.clock

    def is_read(self, entry: Entry) -> bool:
        """Tell whether an entry was read, by itself or by a read-all."""
        return entry.read_at is not None or (entry.epoch is not None and entry.epoch < self.epoch)

    def is_seen(self, entry: Entry) -> bool:
        """Tell whether an entry is read, or was there when its user last looked."""
        return entry.id <= self.seen or self.is_read(entry)

    def state_of(self, entry: Entry) -> State:
        """Tell where an entry is counted."""
        return FOLDER_STATES[entry.folder][-1 if self.is_read(entry) else 0]


class EpochEnd(NamedTuple):
    """When a read-all happened: the `read_at` of every entry that bears this epoch."""

    epoch: int
    ended_at: int
    newest: str
    keep_until: int


class IdempotencyRecord(NamedTuple):
    """Proof that an idempotency key was used, with enough to give the first result again."""

    key: str
    fingerprint: str
    notification_id: str
    notification_expires_at: int
    arrived_read: bool
    keep_until: int
    group: str | None = None
    """The group that the notification joined, as JSON."""
