"""Reading an inbox, and the one function that changes it."""

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain, islice
from typing import Any

from bellpull.model import ids
from bellpull.model.inbox.commits import Commit, Move, Step
from bellpull.model.inbox.lag import Expected
from bellpull.model.inbox.state import (
    SHELVED,
    Entry,
    Event,
    Head,
    Owner,
    Pointer,
    Receipt,
    Shelf,
    Subject,
)
from bellpull.model.times import SECOND
from bellpull.table import answers, calls, devices, inbox_items, keys
from bellpull.table.keys import Key


class KeyUsed(Exception):
    """Some of the commit's idempotency keys already have receipts."""

    def __init__(self, receipts: list[Receipt]) -> None:
        super().__init__()
        self.receipts = receipts


class Lagging(Exception):
    """Of a head and an entry, one was read as it was before the latest commit. Read both again."""


def commit(owner: Owner, decided: Commit) -> bool:
    """Write a head with its items. False if what was read no longer holds, or the table is busy."""
    partition, head = keys.inbox(owner), decided.head
    # The stream's second reader is invoked only for a head that says so.
    work = any(it.event is Event.SNOOZED or answers.publishes(it.event) for it in head.changes)
    work = work or bool(head.lanes)
    writes = [
        calls.put(
            Key(partition),
            inbox_items.from_head(owner, head) | {"work": "yes" if work else None},
            only_if="attribute_not_exists(pk) OR revision = :decided_on",
            decided_on=head.revision - 1,
        )
    ]
    writes += [_receipt_write(partition, receipt, head.clock) for receipt in decided.receipts]
    writes += [
        calls.put(keys.epoch(partition, end.epoch), inbox_items.from_epoch_end(end))
        for end in decided.epoch_ends
    ]
    writes += [write for step in decided.steps for write in _entry_writes(partition, head, step)]
    writes += [_pointer_write(partition, move) for move in decided.moves]
    writes += [
        calls.delete(keys.entry(partition, shelf, entry_id), only_if="attribute_not_exists(pk)")
        for entry_id in decided.missing
        for shelf in Shelf
    ]
    writes += answers.writes(partition, decided)
    writes += [
        calls.put(keys.dispatch(partition, it.lane.channel, it.id), inbox_items.from_dispatch(it))
        for it in decided.dispatches
    ]
    if decided.device:
        writes.append(devices.claim(partition, decided.device))
    try:
        calls.transact_once(writes)
    except calls.Cancelled as cancelled:
        used = [
            inbox_items.to_receipt(receipt.key, found)
            for index, receipt in enumerate(decided.receipts, 1)
            if (found := cancelled.failed.get(index))
        ]
        if used:
            raise KeyUsed(used) from None
        return False
    return True


def use_up(owner: Owner, receipt: Receipt, now: int) -> Receipt:
    """Store a receipt by itself, unless its key has one. Give whichever stands."""
    try:
        calls.write(_receipt_write(keys.inbox(owner), receipt, now))
    except calls.Cancelled as cancelled:
        return inbox_items.to_receipt(receipt.key, cancelled.failed[0] or {})
    return receipt


def _receipt_write(partition: str, receipt: Receipt, now: int) -> calls.Write:
    return calls.put(
        keys.receipt(partition, receipt.key),
        inbox_items.from_receipt(receipt),
        only_if="attribute_not_exists(pk) OR #ttl <= :now",
        now=now // SECOND,
    )


def _entry_writes(partition: str, head: Head, step: Step) -> Iterator[calls.Write]:
    before, after = step
    in_place = before and after and before.shelf is after.shelf
    if after:
        key = keys.entry(partition, after.shelf, after.id)
        values = inbox_items.from_entry(head, after)
        yield calls.put(key, values, **(_as_read(before) if before and in_place else {}))
    if before and not in_place:
        yield calls.delete(keys.entry(partition, before.shelf, before.id), **_as_read(before))


def _pointer_write(partition: str, move: Move) -> calls.Write:
    before, after = move
    key, values = keys.pointer(partition, after.name), inbox_items.from_pointer(after)
    if before is None:
        return calls.put(key, values, only_if="attribute_not_exists(pk)")
    return calls.put(key, values, only_if="#id = :read", read=before.id)


def _as_read(entry: Entry) -> dict[str, Any]:
    """Give an entry a condition of its own: a present head can be read with an outdated entry."""
    return {"only_if": "#version = :read", "read": entry.version}


def read_head(owner: Owner, *, settled: bool = False) -> Head:
    """Read the head. An inbox that was never written to is empty."""
    item = (calls.get_one_settled if settled else calls.get)(Key(keys.inbox(owner)))
    return inbox_items.to_head(item) if item else Head()


def read_owner(partition: str) -> Owner | None:
    """Tell whose inbox a partition is, unless they have been removed."""
    for read in (calls.get, calls.get_one_settled):
        if "user_id" in (item := read(Key(partition)) or {}):
            return Owner(item["org_id"], item["user_id"])
    return None


def read_shown(owner: Owner, head: Head, wanted: Collection[str]) -> list[Entry]:
    """Read by id the entries that a head shows, or raise `Lagging`."""
    found = {entry.id: entry for entry in read_entries(owner, head, wanted)}
    expected = Expected(head)
    if any(expected.is_ahead_of(it, found.get(it)) for it in wanted):
        raise Lagging
    return list(filter(head.shows, found.values()))


def read_entries(owner: Owner, head: Head, wanted: Iterable[str]) -> list[Entry]:
    """Read entries by id, in the order given, from whichever shelf has them."""
    partition = keys.inbox(owner)
    possible = [it for it in dict.fromkeys(wanted) if ids.is_notification_id(it)]
    found: dict[str, Entry] = {}

    def look(shelves: Collection[Shelf], read: Callable[[Iterable[Key]], list[calls.Item]]) -> None:
        lacking = (it for it in possible if it not in found)
        items = read(keys.entry(partition, shelf, it) for it in lacking for shelf in shelves)
        # An entry that is moving can be met on two shelves.
        entries = sorted(map(inbox_items.to_entry, items), key=lambda entry: entry.version)
        found.update({entry.id: entry for entry in entries})

    in_use = [it for it in Shelf if it is not Shelf.LIVE and head.counters.count(*SHELVED[it])]
    look([Shelf.LIVE], calls.get_many)
    look(in_use, calls.get_many)
    # Or on none, for a moment.
    if len(found) < len(possible) and not _has_been_at_rest(owner, head):
        look(list(Shelf), calls.get_settled)
    return [found[it] for it in possible if it in found]


def _has_been_at_rest(owner: Owner, head: Head) -> bool:
    """Tell whether no commit has been at work on an inbox since its head was read."""
    return not head.is_fresh and read_head(owner, settled=True).revision == head.revision


def require_unchanged(owner: Owner, entries: Collection[Entry]) -> None:
    """Raise `Lagging` unless these are still as they were read, once no commit is at work."""
    items = calls.get_settled(keys.entry(keys.inbox(owner), it.shelf, it.id) for it in entries)
    if set(map(inbox_items.to_entry, items)) != set(entries):
        raise Lagging


def read_subjects(
    owner: Owner, head: Head, names: Collection[str], *, settled: bool = False
) -> dict[str, Subject]:
    """Read pointers, each with its entry if the head shows that, or raise `Lagging`."""
    if not (pointers := read_pointers(owner, head, names, settled=settled) if names else {}):
        return {}
    shown = [it for it in pointers.values() if head.shows(it)]
    entries = {it.id: it for it in read_shown(owner, head, [pointer.id for pointer in shown])}
    # Either it was deleted for good, or it has been replaced between the two reads.
    dangling = {it.name: it for it in shown if it.id not in entries}
    if read_pointers(owner, head, dangling, settled=True) != dangling:
        raise Lagging
    return {name: Subject(it, entries.get(it.id)) for name, it in pointers.items()}


def read_pointers(
    owner: Owner, head: Head, names: Collection[str], *, settled: bool = False
) -> dict[str, Pointer]:
    """Read pointers by name, lapsed ones included, or raise `Lagging`.

    `settled` is for those of a missing entry: the commit that took it may be moving them.
    """
    partition, read = keys.inbox(owner), calls.get_settled if settled else calls.get_many
    items = read(keys.pointer(partition, name) for name in names)
    found = {it.name: it for it in map(inbox_items.to_pointer, items)}
    expected = Expected(head)
    if any(expected.is_ahead_of_pointer(name, found.get(name)) for name in names):
        raise Lagging
    return found


def walk(
    owner: Owner, where: Shelf | int, span: tuple[str, str], *, descending: bool, first_page: int
) -> Iterator[Entry]:
    """Walk a shelf, or what is unread in an epoch, over a span of ids. Expired entries come too."""
    prefix = keys.shelf(where) if isinstance(where, Shelf) else keys.unread_view(where)
    items = calls.between(
        keys.inbox(owner),
        prefix + span[0],
        prefix + span[1],
        in_view=not isinstance(where, Shelf),
        descending=descending,
        first_page=first_page,
    )
    return map(inbox_items.to_entry, items)


def read_epoch_ends(owner: Owner, epochs: Collection[int]) -> dict[int, int]:
    """Tell when these epochs ended, and any between them: one range costs less than many keys."""
    if not epochs:
        return {}
    partition = keys.inbox(owner)
    low, high = (keys.epoch(partition, number).sk for number in (min(epochs), max(epochs)))
    return {item["epoch"]: item["ended_at"] for item in calls.between(partition, low, high)}


def read_receipts(wanted: Iterable[tuple[Owner, str]]) -> dict[tuple[Owner, str], Receipt]:
    """Read the receipts for idempotency keys in any inboxes, lapsed ones included."""
    asked = {keys.receipt(keys.inbox(owner), key): (owner, key) for owner, key in wanted}
    found = ((asked[calls.key_of(item)], item) for item in calls.get_many(asked))
    return {whose: inbox_items.to_receipt(whose[1], item) for whose, item in found}


def _cleared_keys(partition: str, floor: str, *, receipts: bool, most: int) -> list[Key]:
    """Find items that the floor has passed. Receipts are among them only if asked for."""
    entries = (
        item
        for prefix in map(keys.shelf, Shelf)
        for item in calls.between(partition, prefix, prefix + floor, first_page=most)
    )
    dispatches = calls.between(
        partition, keys.DISPATCHES, keys.DISPATCHES + floor + "$", first_page=most
    )
    records = (
        item
        for prefix in (keys.EPOCHS, keys.POINTERS, *([keys.RECEIPTS] if receipts else []))
        for item in calls.starting_with(partition, prefix, first_page=most)
        if item["id"] <= floor
    )
    return [calls.key_of(item) for item in islice(chain(entries, dispatches, records), most)]


def has_cleared_items(owner: Owner, floor: str) -> bool:
    """Tell whether the eraser has work left in an inbox."""
    return bool(_cleared_keys(keys.inbox(owner), floor, receipts=False, most=1))


def erase(partition: str, floor: str, *, receipts: bool, most: int) -> int:
    """Delete some of what the floor has passed, and tell how many items that was."""
    doomed = _cleared_keys(partition, floor, receipts=receipts, most=most)
    pointers = [key for key in doomed if key.sk.startswith(keys.POINTERS)]
    calls.delete_many(key for key in doomed if key not in pointers)
    for key in pointers:
        # A new send may have taken it over since it was read.
        calls.try_write(calls.delete(key, only_if="#id <= :floor", floor=floor))
    return len(doomed)
