"""The rules for every change to an inbox.

A rule takes the head, already advanced to the current time by `Head.at`, and the entries that the
change touches. It returns the commit to write, or None if nothing would change.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from bellpull.model import ids
from bellpull.model.content import contents
from bellpull.model.delivery import policies
from bellpull.model.delivery.devices import MAX_DEVICES, Device
from bellpull.model.delivery.preferences import Preferences
from bellpull.model.errors import Conflict, Problem, ValidationFailed
from bellpull.model.inbox import delivery_rules, groups
from bellpull.model.inbox.commits import (
    MAX_KEPT_UNREAD,
    Commit,
    IndexChange,
    Step,
    event,
    fit,
    revised,
)
from bellpull.model.inbox.counters import Counters, State, rounded_expiry
from bellpull.model.inbox.state import (
    Entry,
    EpochEnd,
    Erasure,
    EventType,
    Folder,
    Head,
    IdempotencyRecord,
    KeyIndexItem,
    KeyMatch,
)
from bellpull.model.times import DAY, to_text


class IdempotencyKey(NamedTuple):
    """An idempotency key, a fingerprint of the request's content, and the key's lifetime."""

    key: str
    fingerprint: str
    lifetime: int


class Arrival(NamedTuple):
    """A notification that is about to be added to an inbox."""

    content: str
    type: str
    category: str | None
    critical: bool
    expires_at: int
    idempotency: IdempotencyKey | None
    index_name: str | None = None
    """The name of the key index item, if the notification has a key."""
    sent_at: int = 0
    read: bool = False


class Edit(NamedTuple):
    """A change to individual entries. `apply` returns the same object to leave one unchanged."""

    event: EventType
    apply: Callable[[Head, Entry], Entry | None]
    first: "Edit | None" = None
    """A part of this edit that clients must receive first, as a separate event."""


# Adding entries ----------------------------------------------------------------------------------


def create(head: Head, arrival: Arrival, random: bytes, earlier: KeyMatch | None = None) -> Commit:
    """Add a notification. If it has a key, it replaces the `earlier` one with that key."""
    head = _advance_past_newest(head)
    index_item, old = earlier or KeyMatch()
    replaced = old if old and head.shows(old) else None
    content, actors, unread_since = arrival.content, groups.Actors(), ""
    if arrival.index_name:
        joins_group = index_item and replaced and not head.is_read(replaced)
        content, actors = groups.joined(content, earlier if joins_group else None)
        if joins_group and index_item and replaced and replaced.folder is not Folder.TRASH:
            unread_since = index_item.unread_since or replaced.id
    muted = not arrival.critical and head.preferences.mutes(arrival.type, arrival.category)
    read = muted or arrival.read
    entry = Entry.new(
        ids.notification_id(head.clock, random),
        content,
        expires_at=rounded_expiry(max(arrival.expires_at, head.clock + 1), head.clock),
        epoch=None if read else head.epoch,
    )
    names = [arrival.index_name] if arrival.index_name else []
    index_changes = [
        IndexChange(
            index_item,
            KeyIndexItem(name, entry.id, entry.expires_at, actors, arrival.sent_at, unread_since),
        )
        for name in names
    ]
    commit = _arrive(head, entry, replaced, index_changes)
    commit = delivery_rules.with_deliveries(commit, critical=arrival.critical)
    if index_item and not old and head.shows(index_item):
        commit = commit._replace(missing=(index_item.id,))
    if arrival.idempotency is None:
        return commit
    key, fingerprint, lifetime = arrival.idempotency
    group = groups.stored(content) if arrival.index_name else None
    keep_until = head.clock + lifetime
    record = IdempotencyRecord(
        key, fingerprint, entry.id, entry.expires_at, read, keep_until, group
    )
    return commit._replace(idempotency_records=(record,))


def create_many(
    head: Head,
    arrivals: Sequence[Arrival],
    random: bytes,
    matches: Mapping[str, KeyMatch] | None = None,
) -> Commit:
    """Add as many of the arrivals, in order, as fit in one transaction.

    Their ids differ only in the instant, which lets the head list them in a few bytes each.
    """
    known, commits = dict(matches or {}), list[Commit]()
    for arrival in arrivals:
        single = create(head, arrival, random, known.get(arrival.index_name or ""))
        merged = commits[-1].then(single) if commits else single
        if commits and not merged.fits:
            break
        commits.append(merged)
        head = merged.head
        known |= {
            it.after.name: KeyMatch(it.after, single.arrivals[0]) for it in single.index_changes
        }
    return commits[-1]


def wake(
    head: Head, entry: Entry, index_items: Mapping[str, KeyIndexItem | None], random: bytes
) -> Commit | None:
    """Replace an entry whose snooze has ended with a new, unread entry.

    `index_items` holds, by name, every key index item that must point to the new entry.
    """
    head = _advance_past_newest(head)
    if entry.snoozed_until is None or entry.snoozed_until > head.clock or not head.shows(entry):
        return None
    fields = contents.read(entry.content)
    woken = Entry.new(
        ids.notification_id(head.clock, random),
        contents.to_content({"woken_from": entry.id} | fields),
        entry.expires_at,
        epoch=head.epoch,
    )
    index_changes = []
    for name, before in index_items.items():
        after = before or KeyIndexItem(name, woken.id, woken.expires_at)
        since = "" if head.is_read(entry) else after.unread_since or entry.id
        index_changes.append(IndexChange(before, after._replace(id=woken.id, unread_since=since)))
    return delivery_rules.with_deliveries(_arrive(head, woken, entry, index_changes), waking=True)


def _advance_past_newest(head: Head) -> Head:
    """Advance the head's clock if necessary, so that a new id sorts after all existing ids."""
    return head.at(ids.instant_of(head.newest) + 1) if head.newest else head


def _arrive(
    head: Head, entry: Entry, replaced: Entry | None, index_changes: Sequence[IndexChange]
) -> Commit:
    deleted = replaced and event(
        head, EventType.DELETED, [Step(replaced, None)], counterpart=entry.id
    )
    created = event(
        (deleted.head if deleted else head)._replace(newest=entry.id),
        EventType.CREATED,
        [Step(None, entry)],
        counterpart=replaced and replaced.id,
        index_tags=tuple(KeyIndexItem.tag(it.after.name) for it in index_changes),
    )
    created = created._replace(index_changes=tuple(index_changes), arrivals=tuple(created.written))
    if deleted is None:
        return created
    # A replacement is atomic, so the deletion event reports the counts from after the creation.
    after = created.head
    deletion = deleted.head.changes[0]._replace(
        unread_count=after.unread_count, unseen_count=after.unseen_count
    )
    return deleted._replace(head=deleted.head._replace(changes=(deletion,))).then(created)


# Editing individual entries ----------------------------------------------------------------------


def _as_read(head: Head, entry: Entry) -> Entry:
    if head.is_read(entry):
        return entry
    return entry._replace(epoch=None, read_at=head.clock, updated_at=head.clock)


def _moved(head: Head, entry: Entry, **times: int | None) -> Entry:
    """Set the timestamps that determine an entry's folder. The entry keeps its read state."""
    moved = entry._replace(updated_at=head.clock, **times)  # type: ignore[arg-type]
    if head.is_read(entry):
        return moved
    return moved._replace(epoch=head.epoch if moved.folder is Folder.LIVE else None)


def _mark_read(head: Head, entry: Entry) -> Entry:
    return entry if entry.folder is Folder.TRASH else _as_read(head, entry)


def _mark_unread(head: Head, entry: Entry) -> Entry:
    if entry.folder is Folder.TRASH or not head.is_read(entry):
        return entry
    return _moved(head, entry._replace(epoch=None, read_at=None), archived_at=None)


def _trash(head: Head, entry: Entry) -> Entry:
    if entry.folder is Folder.TRASH:
        return entry
    return _moved(head, entry, deleted_at=head.clock, snoozed_until=None)


def _purge(_head: Head, entry: Entry) -> None:
    if entry.folder is not Folder.TRASH:
        raise Conflict("Only a notification in the trash can be purged.")


def _purge_if_trashed(_head: Head, entry: Entry) -> Entry | None:
    return None if entry.folder is Folder.TRASH else entry


def _archive(head: Head, entry: Entry) -> Entry:
    if entry.folder in (Folder.ARCHIVE, Folder.TRASH):
        return entry
    return _moved(head, _as_read(head, entry), archived_at=head.clock, snoozed_until=None)


def _archive_if_read(head: Head, entry: Entry) -> Entry:
    return _archive(head, entry) if head.state_of(entry) is State.READ else entry


def _move_out_of(folder: Folder, field: str) -> Callable[[Head, Entry], Entry]:
    return lambda head, it: _moved(head, it, **{field: None}) if it.folder is folder else it


UNARCHIVE = Edit(EventType.UNARCHIVED, _move_out_of(Folder.ARCHIVE, "archived_at"))
UNSNOOZE = Edit(EventType.UNSNOOZED, _move_out_of(Folder.SNOOZED, "snoozed_until"))
RESTORE = Edit(EventType.RESTORED, _move_out_of(Folder.TRASH, "deleted_at"))
MARK_READ = Edit(EventType.READ, _mark_read)
MARK_UNREAD = Edit(EventType.UNREAD, _mark_unread, first=UNARCHIVE)
TRASH = Edit(EventType.DELETED, _trash)
PURGE = Edit(EventType.DELETED, _purge)
PURGE_IF_TRASHED = Edit(EventType.DELETED, _purge_if_trashed)
DESTROY = Edit(EventType.DELETED, lambda _head, _entry: None)
ARCHIVE = Edit(EventType.ARCHIVED, _archive)
ARCHIVE_IF_READ = Edit(EventType.ARCHIVED, _archive_if_read)


def snooze(until: int) -> Edit:
    """Return an edit that snoozes an entry, or changes when its snooze ends."""

    def apply(head: Head, entry: Entry) -> Entry:
        if until <= head.clock:
            raise ValidationFailed(Problem("until", "must be in the future"))
        if until >= entry.expires_at:
            problem = f"must be before the notification expires, at {to_text(entry.expires_at)}"
            raise ValidationFailed(Problem("until", problem))
        if until == entry.snoozed_until:
            return entry
        return _moved(head, entry, snoozed_until=until, archived_at=None)

    return Edit(EventType.SNOOZED, apply)


def answer(button: str) -> Edit:
    """Return an edit that records a button press. The first answer cannot be changed."""

    def apply(head: Head, entry: Entry) -> Entry:
        fields = contents.read(entry.content)
        if fields.get("answer") == button:
            return entry
        if button not in (it["id"] for it in fields.get("buttons", ())):
            raise ValidationFailed(Problem("button", "is not a button of this notification"))
        if "answer" in fields:
            raise Conflict("The notification already has another answer.")
        content = contents.to_content(
            fields | {"answer": button, "answered_at": to_text(head.clock)}
        )
        return _as_read(head, entry)._replace(content=content, updated_at=head.clock)

    return Edit(EventType.ANSWERED, apply)


def update(fields: Mapping[str, Any], *, read: bool, sequence: int | None) -> Edit:
    """Return an edit that updates an entry in place, unless `sequence` is out of date."""

    def apply(head: Head, entry: Entry) -> Entry:
        current = contents.read(entry.content)
        if sequence is not None:
            if sequence <= current.get(contents.SEQUENCE, -1):
                return entry
            current[contents.SEQUENCE] = sequence
        content = contents.to_content(current | dict(fields))
        marked = _as_read(head, entry) if read else entry
        if marked is entry and content == entry.content:
            return entry
        return marked._replace(content=content, updated_at=head.clock)

    return Edit(EventType.UPDATED, apply)


def edit(head: Head, entries: Iterable[Entry], how: Edit) -> Commit | None:
    """Edit as many of the entries as fit in one transaction.

    An event names one folder, so entries that would end in a different folder from the first edited
    entry are skipped.
    """
    steps: list[Step] = []
    for before in entries:
        step = Step(before, how.apply(head, before))
        if step.after is before or (steps and step.folder is not steps[0].folder):
            continue
        if not fit([*steps, step]):
            break
        steps.append(step)
    if not steps:
        return None
    first_commit = how.first and edit(head, (it for it, _ in steps if it), how.first)
    if first_commit is None:
        return event(head, how.event, steps)
    moved = {entry.id: entry for entry in first_commit.written}
    rest = [Step(before and moved.get(before.id, before), after) for before, after in steps]
    return first_commit.then(event(first_commit.head, how.event, rest))


# The inbox as a whole ----------------------------------------------------------------------------


def see(head: Head) -> Commit | None:
    """Mark every entry as seen. If none was both unread and unseen, there is no event."""
    if head.seen == head.newest:
        return None
    seen = head._replace(seen=head.newest, unseen=Counters())
    if head.unseen_count:
        return event(seen, EventType.SEEN)
    return Commit(revised(seen, version=head.version))


def read_all(head: Head, through: str | None, newer: Sequence[Entry]) -> Commit | None:
    """End the read epoch, and carry the unread entries in `newer` over into the next one."""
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
    head = head._replace(epoch=head.epoch + 1, counters=head.counters.all_read(), unseen=Counters())
    steps = [Step(entry, entry._replace(epoch=head.epoch)) for entry in kept]
    return event(head, EventType.READ_ALL, steps, through=through)._replace(epoch_ends=(ended,))


def clear(head: Head) -> Commit | None:
    """Move the clear-all watermark past every entry. The eraser deletes the items later."""
    if not head.counters.count(*State):
        return None
    commit = event(_emptied(head), EventType.CLEARED)
    return Commit(commit.head._replace(erasure=Erasure.CLEARED))


def forget(head: Head) -> Commit:
    """Drop all of a user's data. The version is not reset, so that clients stay in sync.

    The head is written even if there is nothing to drop, so that a concurrent commit from a send
    fails its condition.
    """
    is_news = bool(head.revision) and head.erasure is not Erasure.REMOVED
    emptied = _emptied(head)._replace(preferences=Preferences(), devices=(), rescheduled_at=0)
    return Commit(revised(emptied, version=head.version + is_news, erasure=Erasure.REMOVED))


def set_preferences(head: Head, preferences: Preferences) -> Commit | None:
    """Store preferences. There is no event, so the version does not change."""
    before = head.preferences
    if preferences == before:
        return None
    changed = revised(head._replace(preferences=preferences), version=head.version)
    if preferences.schedule != before.schedule:
        changed = changed._replace(rescheduled_at=head.clock)
    if (preferences.schedule, preferences.quiet_hours) != (before.schedule, before.quiet_hours):
        changed = changed._replace(delivery_queues=policies.queues(critical=False))
    return Commit(changed)


def set_devices(head: Head, kept: Sequence[str], new: Device | None = None) -> Commit | None:
    """Keep these devices and add `new` as the newest. Beyond the limit, the oldest is dropped."""
    if new:
        kept = [*(it for it in kept if it != new.id), new.id][-MAX_DEVICES:]
    elif tuple(kept) == head.devices:
        return None
    return Commit(revised(head._replace(devices=tuple(kept)), version=head.version), device=new)


def repair(head: Head, recount: Counters, unseen: Counters | None = None) -> Commit:
    """Replace the counters and request erasure. The skipped version makes open tabs reload."""
    repaired = head._replace(counters=recount, unseen=head.unseen if unseen is None else unseen)
    return Commit(revised(repaired, version=head.version + 1, erasure=Erasure.CLEARED))


def _emptied(head: Head) -> Head:
    return head._replace(
        watermark=head.newest, seen=head.newest, counters=Counters(), unseen=Counters()
    )
