"""The rules that add an entry to an inbox: a create, a replacement and the end of a snooze."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bellpull.model import ids
from bellpull.model.content import contents
from bellpull.model.inbox import delivery_rules, groups
from bellpull.model.inbox.commits import (
    Commit,
    IndexChange,
    Step,
    event,
)
from bellpull.model.inbox.counters import rounded_expiry
from bellpull.model.inbox.state import (
    Entry,
    EventType,
    Folder,
    Head,
    IdempotencyRecord,
    KeyIndexItem,
    KeyMatch,
)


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
