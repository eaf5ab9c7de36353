"""Every way in which an inbox can change.

A rule takes the head, already moved to the present by `Head.at`, and the entries that the change
touches. It gives the commit to make, or None if nothing would change.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from bellpull.model import ids
from bellpull.model.commits import Commit, Step, fit
from bellpull.model.counters import Counters, State, rounded_expiry
from bellpull.model.errors import Conflict
from bellpull.model.state import (
    Change,
    Entry,
    EpochEnd,
    Erasure,
    Event,
    Head,
    Preferences,
    Receipt,
    Shelf,
)
from bellpull.model.times import DAY

MAX_KEPT_UNREAD = 50


class Claim(NamedTuple):
    """An idempotency key, the content that it stands for, and how long it holds."""

    key: str
    fingerprint: str
    lifetime: int


class Arrival(NamedTuple):
    """A notification on its way into an inbox."""

    content: str
    type: str
    category: str | None
    critical: bool
    expires_at: int
    claim: Claim | None


class Edit(NamedTuple):
    """A change to single entries. `apply` returns the entry itself to leave it alone."""

    event: Event
    apply: Callable[[Head, Entry], Entry | None]


def create(head: Head, arrival: Arrival, random: bytes) -> Commit:
    """Add a notification, with an id above every earlier one whatever the clock says."""
    if head.newest:
        head = head.at(ids.instant_of(head.newest) + 1)
    preferences = head.preferences
    muted = not arrival.critical and (
        arrival.type in preferences.muted_types or arrival.category in preferences.muted_categories
    )
    entry = Entry.new(
        ids.notification_id(head.clock, random),
        arrival.content,
        expires_at=rounded_expiry(max(arrival.expires_at, head.clock + 1), head.clock),
        epoch=None if muted else head.epoch,
    )
    commit = _commit(head._replace(newest=entry.id), Event.CREATED, [Step(None, entry)])
    if arrival.claim is None:
        return commit
    key, fingerprint, lifetime = arrival.claim
    receipt = Receipt(key, fingerprint, entry.id, entry.expires_at, muted, head.clock + lifetime)
    return commit._replace(receipts=(receipt,))


def create_many(head: Head, arrivals: Sequence[Arrival], random: bytes) -> Commit:
    """Add as many of the arrivals, from the first on, as one transaction holds.

    Their ids differ only in the instant, which lets the head list them in a few bytes each.
    """
    commit = create(head, arrivals[0], random)
    for arrival in arrivals[1:]:
        longer = commit.then(create(commit.head, arrival, random))
        if not longer.fits:
            break
        commit = longer
    return commit


def _mark_read(head: Head, entry: Entry) -> Entry:
    if head.state_of(entry) is not State.UNREAD:
        return entry
    return entry._replace(epoch=None, read_at=head.clock, updated_at=head.clock)


def _mark_unread(head: Head, entry: Entry) -> Entry:
    if head.state_of(entry) is not State.READ:
        return entry
    return entry._replace(epoch=head.epoch, read_at=None, updated_at=head.clock)


def _trash(head: Head, entry: Entry) -> Entry:
    if entry.shelf is Shelf.TRASH:
        return entry
    epoch = entry.epoch if head.is_read(entry) else None
    return entry._replace(epoch=epoch, deleted_at=head.clock, updated_at=head.clock)


def _restore(head: Head, entry: Entry) -> Entry:
    if entry.shelf is Shelf.LIVE:
        return entry
    epoch = entry.epoch if head.is_read(entry) else head.epoch
    return entry._replace(epoch=epoch, deleted_at=None, updated_at=head.clock)


def _purge(_head: Head, entry: Entry) -> None:
    if entry.shelf is not Shelf.TRASH:
        raise Conflict("Only a notification in the trash can be purged.")


MARK_READ = Edit(Event.READ, _mark_read)
MARK_UNREAD = Edit(Event.UNREAD, _mark_unread)
TRASH = Edit(Event.DELETED, _trash)
RESTORE = Edit(Event.RESTORED, _restore)
PURGE = Edit(Event.DELETED, _purge)
DESTROY = Edit(Event.DELETED, lambda _head, _entry: None)


def edit(head: Head, entries: Iterable[Entry], how: Edit) -> Commit | None:
    """Edit as many of the entries as one transaction holds."""
    steps: list[Step] = []
    for before in entries:
        after = how.apply(head, before)
        if after is before:
            continue
        step = Step(before, after)
        if not fit([*steps, step]):
            break
        steps.append(step)
    return _commit(head, how.event, steps) if steps else None


def read_all(head: Head, through: str | None, newer: Sequence[Entry]) -> Commit | None:
    """End the read epoch, carrying the unread entries among `newer` over into the next."""
    kept = [entry for entry in newer if head.state_of(entry) is State.UNREAD]
    if len(kept) > MAX_KEPT_UNREAD:
        raise Conflict(
            f"More than {MAX_KEPT_UNREAD} unread notifications are newer than `through`. "
            "Load the list again and send its newest id."
        )
    if len(kept) == head.unread_count:
        return None
    # The extra day keeps the record for a reader whose clock is behind DynamoDB's.
    ended = EpochEnd(head.epoch, head.clock, head.newest, head.counters.last_expiry + DAY)
    head = head._replace(epoch=head.epoch + 1, counters=head.counters.all_read())
    steps = [Step(entry, entry._replace(epoch=head.epoch)) for entry in kept]
    return _commit(head, Event.READ_ALL, steps, through)._replace(epoch_ends=(ended,))


def clear(head: Head) -> Commit | None:
    """Raise the floor over everything, and leave the items to the eraser."""
    if not head.counters.count(*State):
        return None
    commit = _commit(head._replace(floor=head.newest, counters=Counters()), Event.CLEARED, [])
    return Commit(commit.head._replace(erasure=Erasure.CLEARED))


def forget(head: Head) -> Commit | None:
    """Drop all that the inbox says about its user. Its version goes on, so clients stay right."""
    if not head.revision or head.erasure is Erasure.REMOVED:
        return None
    emptied = head._replace(floor=head.newest, counters=Counters(), preferences=Preferences())
    return Commit(_next(emptied, version=head.version + 1, erasure=Erasure.REMOVED))


def set_preferences(head: Head, preferences: Preferences) -> Commit | None:
    """Store preferences. No event is made, so the version stays."""
    if preferences == head.preferences:
        return None
    return Commit(_next(head._replace(preferences=preferences), version=head.version))


def repair(head: Head, recount: Counters) -> Commit:
    """Replace the counters and call the eraser. The skipped version makes open tabs reload."""
    mended = head._replace(counters=recount)
    return Commit(_next(mended, version=head.version + 1, erasure=Erasure.CLEARED))


def _next(
    head: Head, *, version: int, changes: tuple[Change, ...] = (), erasure: Erasure | None = None
) -> Head:
    return head._replace(
        revision=head.revision + 1,
        version=version,
        changes=changes,
        erasure=erasure,
        committed_at=head.clock,
    )


def _commit(head: Head, event: Event, steps: Sequence[Step], through: str | None = None) -> Commit:
    """Make one event of some steps. The counters follow from the steps, so they cannot drift."""
    version = head.version + 1
    steps = [Step(before, after and after._replace(version=version)) for before, after in steps]
    old = [before for before, _ in steps if before]
    new = [after for _, after in steps if after]
    counters = head.counters.plus(
        (entry.expires_at, head.state_of(entry), amount)
        for entries, amount in ((old, -1), (new, 1))
        for entry in entries
    )
    head = head._replace(counters=counters)
    change = Change(
        event,
        version,
        head.unread_count,
        ids=tuple(entry.id for entry in new or old),
        shelf=new[0].shelf if new else None,
        unread=bool(new) and head.state_of(new[0]) is State.UNREAD,
        through=through,
    )
    return Commit(_next(head, version=version, changes=(change,)), tuple(steps))
