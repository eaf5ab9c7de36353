"""How the records of an inbox are laid out as items. A change here is a change of format."""

import json
import zlib
from collections.abc import Sequence
from typing import Any

from bellpull.model.counters import Counters, State
from bellpull.model.notifications import to_json
from bellpull.model.state import (
    Change,
    Entry,
    EpochEnd,
    Erasure,
    Event,
    Head,
    Owner,
    Preferences,
    Receipt,
    Shelf,
)
from bellpull.model.times import SECOND
from bellpull.table import keys
from bellpull.table.calls import Item, ttl

# A change's version follows from its place, and the last one's count is the head's own.
_LAST_CHANGE = ("event", "ids", "shelf", "unread", "through")
_EARLIER_CHANGE = (*_LAST_CHANGE, "unread_count")


def from_head(owner: Owner, head: Head) -> Item:
    """Lay out a head. Its owner is named for the stream's sake, until they are removed."""
    item: Item = {
        "revision": head.revision,
        "version": head.version,
        "clock": head.clock,
        "newest": head.newest or None,
        "floor": head.floor or None,
        "epoch": head.epoch,
        "counters": head.counters.pack(),
        "erasure": head.erasure,
    }
    if head.erasure is not Erasure.REMOVED:
        item |= owner._asdict()
    if head.preferences != Preferences():
        item["preferences"] = to_json(head.preferences._asdict())
    if head.changes:
        *earlier, last = head.changes
        item["change"] = to_json({name: it for name in _LAST_CHANGE if (it := getattr(last, name))})
        if earlier:
            item |= {"format": 2, "earlier": _pack_changes(earlier)}
    return item


def _pack_changes(changes: Sequence[Change]) -> bytes:
    """Deflate them with a list for each field, which puts what repeats side by side."""
    columns = {name: [getattr(it, name) for it in changes] for name in _EARLIER_CHANGE}
    return zlib.compress(to_json(columns).encode())


def to_head(item: Item) -> Head:
    """Read a head."""
    counters = Counters.unpack(item["counters"])
    return Head(
        revision=item["revision"],
        version=item["version"],
        clock=item["clock"],
        newest=item.get("newest", ""),
        floor=item.get("floor", ""),
        epoch=item["epoch"],
        counters=counters,
        preferences=_to_preferences(item["preferences"])
        if "preferences" in item
        else Preferences(),
        changes=_to_changes(item, counters.count(State.UNREAD)),
        erasure=Erasure(item["erasure"]) if "erasure" in item else None,
        committed_at=item["clock"],
    )


def _to_preferences(text: str) -> Preferences:
    stored = json.loads(text)
    return Preferences(
        stored["email_broadcasts"], tuple(stored["muted_types"]), tuple(stored["muted_categories"])
    )


def _to_changes(item: Item, unread_count: int) -> tuple[Change, ...]:
    if "change" not in item:
        return ()
    columns = json.loads(zlib.decompress(item["earlier"])) if "earlier" in item else {}
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    rows.append(json.loads(item["change"]) | {"unread_count": unread_count})
    first = item["version"] - len(rows) + 1
    return tuple(_to_change(row, version) for version, row in enumerate(rows, first))


def _to_change(stored: dict[str, Any], version: int) -> Change:
    return Change(
        Event(stored["event"]),
        version,
        stored["unread_count"],
        ids=tuple(stored.get("ids", ())),
        shelf=Shelf(stored["shelf"]) if stored.get("shelf") else None,
        unread=stored.get("unread", False),
        through=stored.get("through"),
    )


def from_entry(head: Head, entry: Entry) -> Item:
    """Lay out an entry. Only an unread one gets the index's key."""
    in_view = entry.shelf is Shelf.LIVE and not head.is_read(entry)
    return {
        "content": entry.content,
        "ttl": ttl(entry.expires_at),
        "updated_at": entry.updated_at,
        "version": entry.version,
        "epoch": entry.epoch,
        "read_at": entry.read_at,
        "deleted_at": entry.deleted_at,
        "view": keys.unread_view(head.epoch) + entry.id if in_view else None,
    }


def to_entry(item: Item) -> Entry:
    """Read an entry."""
    return Entry(
        keys.entry_id(item["sk"]),
        item["content"],
        item["ttl"] * SECOND,
        item["updated_at"],
        item["version"],
        item.get("epoch"),
        item.get("read_at"),
        item.get("deleted_at"),
    )


def from_epoch_end(end: EpochEnd) -> Item:
    """Lay out the end of an epoch. `id` tells the eraser when the floor has passed it."""
    return {
        "epoch": end.epoch,
        "ended_at": end.ended_at,
        "id": end.newest,
        "ttl": ttl(end.keep_until),
    }


def from_receipt(receipt: Receipt) -> Item:
    """Lay out a receipt. It holds neither the key nor any of the notification's text."""
    return {
        "fingerprint": receipt.fingerprint,
        "id": receipt.notification_id,
        "expires_at": receipt.notification_expires_at,
        "arrived_read": receipt.arrived_read,
        "ttl": ttl(receipt.keep_until),
    }


def to_receipt(key: str, item: Item) -> Receipt:
    """Read the receipt for a key."""
    return Receipt(
        key,
        item["fingerprint"],
        item["id"],
        item["expires_at"],
        item["arrived_read"],
        item["ttl"] * SECOND,
    )
