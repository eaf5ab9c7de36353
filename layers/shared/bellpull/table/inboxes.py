"""Reads of an inbox, and `commit`, the one function that changes it."""

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain, islice
from typing import Any

from bellpull.model import ids
from bellpull.model.inbox.commits import Commit, IndexChange, Step
from bellpull.model.inbox.lag import RecentCommits
from bellpull.model.inbox.state import (
    FOLDER_STATES,
    Entry,
    EventType,
    Folder,
    Head,
    IdempotencyRecord,
    KeyIndexItem,
    KeyMatch,
    Owner,
)
from bellpull.model.times import SECOND
from bellpull.table import answers, calls, devices, inbox_items, keys
from bellpull.table.keys import Key
from bellpull.table.stale_reads import StaleRead


class IdempotencyKeyUsed(Exception):
    """Some of the commit's idempotency keys already have idempotency records."""

    def __init__(self, records: list[IdempotencyRecord]) -> None:
        super().__init__()
        self.records = records


def commit(owner: Owner, decided: Commit) -> bool:
    """Write a head and its items atomically.

    Return False if what was read has changed since, or if the table is busy.
    """
    partition, head = keys.inbox(owner), decided.head
    # The stream invokes the follow-up function only for a head with `work` or `erasure`.
    work = any(it.event is EventType.SNOOZED or answers.publishes(it.event) for it in head.changes)
    work = work or bool(head.delivery_queues)
    writes = [
        calls.put(
            Key(partition),
            inbox_items.from_head(owner, head) | {"work": "yes" if work else None},
            only_if="attribute_not_exists(pk) OR revision = :decided_on",
            decided_on=head.revision - 1,
        )
    ]
    writes += [_idempotency_write(partition, it, head.clock) for it in decided.idempotency_records]
    writes += [
        calls.put(keys.epoch(partition, end.epoch), inbox_items.from_epoch_end(end))
        for end in decided.epoch_ends
    ]
    writes += [write for step in decided.steps for write in _entry_writes(partition, head, step)]
    writes += [_index_write(partition, it) for it in decided.index_changes]
    writes += [
        calls.delete(keys.entry(partition, folder, entry_id), only_if="attribute_not_exists(pk)")
        for entry_id in decided.missing
        for folder in Folder
    ]
    writes += answers.writes(partition, decided)
    writes += [
        calls.put(keys.delivery(partition, it.queue.channel, it.id), inbox_items.from_delivery(it))
        for it in decided.deliveries
    ]
    if decided.device:
        writes.append(devices.assign(partition, decided.device))
    try:
        calls.transact_once(writes)
    except calls.Cancelled as cancelled:
        used = [
            inbox_items.to_idempotency_record(record.key, found)
            for index, record in enumerate(decided.idempotency_records, 1)
            if (found := cancelled.failed.get(index))
        ]
        if used:
            raise IdempotencyKeyUsed(used) from None
        return False
    return True


def reserve_key(owner: Owner, record: IdempotencyRecord, now: int) -> IdempotencyRecord:
    """Store an idempotency record with no commit, unless one exists. Return the stored record."""
    try:
        calls.write(_idempotency_write(keys.inbox(owner), record, now))
    except calls.Cancelled as cancelled:
        return inbox_items.to_idempotency_record(record.key, cancelled.failed[0] or {})
    return record


def _idempotency_write(partition: str, record: IdempotencyRecord, now: int) -> calls.Write:
    return calls.put(
        keys.idempotency_record(partition, record.key),
        inbox_items.from_idempotency_record(record),
        only_if="attribute_not_exists(pk) OR #ttl <= :now",
        now=now // SECOND,
    )


def _entry_writes(partition: str, head: Head, step: Step) -> Iterator[calls.Write]:
    before, after = step
    in_place = before and after and before.folder is after.folder
    if after:
        key = keys.entry(partition, after.folder, after.id)
        values = inbox_items.from_entry(head, after)
        yield calls.put(key, values, **(_as_read(before) if before and in_place else {}))
    if before and not in_place:
        yield calls.delete(keys.entry(partition, before.folder, before.id), **_as_read(before))


def _index_write(partition: str, change: IndexChange) -> calls.Write:
    before, after = change
    key, values = keys.key_index_item(partition, after.name), inbox_items.from_index_item(after)
    if before is None:
        return calls.put(key, values, only_if="attribute_not_exists(pk)")
    return calls.put(key, values, only_if="#id = :read", read=before.id)


def _as_read(entry: Entry) -> dict[str, Any]:
    """Return a condition on an entry's version: a current head can be read with a stale entry."""
    return {"only_if": "#version = :read", "read": entry.version}


def read_head(owner: Owner, *, settled: bool = False) -> Head:
    """Read the head, or return an empty one if the inbox has never been written to."""
    item = (calls.get_one_settled if settled else calls.get)(Key(keys.inbox(owner)))
    return inbox_items.to_head(item) if item else Head()


def read_owner(partition: str) -> Owner | None:
    """Return the owner of an inbox partition, or None if it has no head or they were removed."""
    for read in (calls.get, calls.get_one_settled):
        if "user_id" in (item := read(Key(partition)) or {}):
            return Owner(item["org_id"], item["user_id"])
    return None


def read_visible(owner: Owner, head: Head, wanted: Collection[str]) -> list[Entry]:
    """Read entries by id and return those that are visible, or raise `StaleRead`."""
    found = {entry.id: entry for entry in read_entries(owner, head, wanted)}
    expected = RecentCommits(head)
    if any(expected.is_ahead_of(it, found.get(it)) for it in wanted):
        raise StaleRead
    return list(filter(head.shows, found.values()))


def read_entries(owner: Owner, head: Head, wanted: Iterable[str]) -> list[Entry]:
    """Read entries by id from whichever folder holds them, in the order given."""
    partition = keys.inbox(owner)
    valid_ids = [it for it in dict.fromkeys(wanted) if ids.is_notification_id(it)]
    found: dict[str, Entry] = {}

    def search(
        folders: Collection[Folder], read: Callable[[Iterable[Key]], list[calls.Item]]
    ) -> None:
        missing = (it for it in valid_ids if it not in found)
        items = read(keys.entry(partition, folder, it) for it in missing for folder in folders)
        # An entry that is being moved can appear in two folders. The later version wins.
        entries = sorted(map(inbox_items.to_entry, items), key=lambda entry: entry.version)
        found.update({entry.id: entry for entry in entries})

    in_use = [
        it for it in Folder if it is not Folder.LIVE and head.counters.count(*FOLDER_STATES[it])
    ]
    search([Folder.LIVE], calls.get_many)
    search(in_use, calls.get_many)
    # An entry that is being moved can also be in no folder for a moment.
    if len(found) < len(valid_ids) and not _has_been_idle(owner, head):
        search(list(Folder), calls.get_settled)
    return [found[it] for it in valid_ids if it in found]


def _has_been_idle(owner: Owner, head: Head) -> bool:
    """Return whether no commit has been in flight in an inbox since its head was read."""
    return not head.is_fresh and read_head(owner, settled=True).revision == head.revision


def require_unchanged(owner: Owner, entries: Collection[Entry]) -> None:
    """Read these entries again in a transaction, and raise `StaleRead` if any has changed."""
    items = calls.get_settled(keys.entry(keys.inbox(owner), it.folder, it.id) for it in entries)
    if set(map(inbox_items.to_entry, items)) != set(entries):
        raise StaleRead


def read_key_matches(
    owner: Owner, head: Head, names: Collection[str], *, settled: bool = False
) -> dict[str, KeyMatch]:
    """Read key index items, each with its entry if that is visible, or raise `StaleRead`."""
    if not (index_items := read_index_items(owner, head, names, settled=settled) if names else {}):
        return {}
    visible = [it for it in index_items.values() if head.shows(it)]
    entries = {it.id: it for it in read_visible(owner, head, [it.id for it in visible])}
    # A missing entry was either deleted permanently, or replaced between the two reads.
    dangling = {it.name: it for it in visible if it.id not in entries}
    if read_index_items(owner, head, dangling, settled=True) != dangling:
        raise StaleRead
    return {name: KeyMatch(it, entries.get(it.id)) for name, it in index_items.items()}


def read_index_items(
    owner: Owner, head: Head, names: Collection[str], *, settled: bool = False
) -> dict[str, KeyIndexItem]:
    """Read key index items by name, including expired ones, or raise `StaleRead`.

    Pass `settled` when their entries are missing: the commit that removed an entry may still be
    updating its key index item.
    """
    partition, read = keys.inbox(owner), calls.get_settled if settled else calls.get_many
    items = read(keys.key_index_item(partition, name) for name in names)
    found = {it.name: it for it in map(inbox_items.to_index_item, items)}
    expected = RecentCommits(head)
    if any(expected.is_ahead_of_index_item(name, found.get(name)) for name in names):
        raise StaleRead
    return found


def walk(
    owner: Owner, where: Folder | int, span: tuple[str, str], *, descending: bool, first_page: int
) -> Iterator[Entry]:
    """Iterate over a range of ids in a folder, or among an epoch's unread entries.

    Expired entries are included.
    """
    prefix = keys.folder(where) if isinstance(where, Folder) else keys.unread_view(where)
    items = calls.between(
        keys.inbox(owner),
        prefix + span[0],
        prefix + span[1],
        in_view=not isinstance(where, Folder),
        descending=descending,
        first_page=first_page,
    )
    return map(inbox_items.to_entry, items)


def read_epoch_ends(owner: Owner, epochs: Collection[int]) -> dict[int, int]:
    """Return when these epochs ended, and any between them: a range costs less than many keys."""
    if not epochs:
        return {}
    partition = keys.inbox(owner)
    low, high = (keys.epoch(partition, number).sk for number in (min(epochs), max(epochs)))
    return {item["epoch"]: item["ended_at"] for item in calls.between(partition, low, high)}


def read_idempotency_records(
    wanted: Iterable[tuple[Owner, str]],
) -> dict[tuple[Owner, str], IdempotencyRecord]:
    """Read idempotency records from any number of inboxes, including expired records."""
    pairs = {keys.idempotency_record(keys.inbox(owner), key): (owner, key) for owner, key in wanted}
    found = ((pairs[calls.key_of(item)], item) for item in calls.get_many(pairs))
    return {pair: inbox_items.to_idempotency_record(pair[1], item) for pair, item in found}


def _cleared_keys(
    partition: str, watermark: str, *, idempotency_records: bool, most: int
) -> list[Key]:
    """Return the keys of items up to the clear-all watermark. Idempotency records are optional."""
    entries = (
        item
        for prefix in map(keys.folder, Folder)
        for item in calls.between(partition, prefix, prefix + watermark, first_page=most)
    )
    deliveries = calls.between(
        partition, keys.DELIVERIES, keys.DELIVERIES + watermark + "$", first_page=most
    )
    records = (
        item
        for prefix in (
            keys.EPOCHS,
            keys.KEY_INDEX,
            *([keys.IDEMPOTENCY_RECORDS] if idempotency_records else []),
        )
        for item in calls.starting_with(partition, prefix, first_page=most)
        if item["id"] <= watermark
    )
    return [calls.key_of(item) for item in islice(chain(entries, deliveries, records), most)]


def has_cleared_items(owner: Owner, watermark: str) -> bool:
    """Return whether an inbox still has items for the eraser to delete."""
    return bool(_cleared_keys(keys.inbox(owner), watermark, idempotency_records=False, most=1))


def erase(partition: str, watermark: str, *, idempotency_records: bool, most: int) -> int:
    """Delete up to `most` items that the clear-all watermark covers, and return how many."""
    found = _cleared_keys(partition, watermark, idempotency_records=idempotency_records, most=most)
    index_keys = [key for key in found if key.sk.startswith(keys.KEY_INDEX)]
    calls.delete_many(key for key in found if key not in index_keys)
    for key in index_keys:
        # A new notification may have reused this key index item since it was read.
        calls.try_write(calls.delete(key, only_if="#id <= :watermark", watermark=watermark))
    return len(found)
