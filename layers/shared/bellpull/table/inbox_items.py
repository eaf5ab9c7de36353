"""Conversion between an inbox's records and table items. `formats` declares every attribute."""

import json
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

from bellpull.model.content.contents import to_json
from bellpull.model.delivery.preferences import Preferences
from bellpull.model.delivery.records import Delivery, DeliveryQueue, DeliveryStatus
from bellpull.model.inbox.counters import Counters, State
from bellpull.model.inbox.groups import HASH_BYTES
from bellpull.model.inbox.state import (
    Change,
    Entry,
    EpochEnd,
    Erasure,
    EventType,
    Folder,
    Head,
    IdempotencyRecord,
    KeyIndexItem,
    Owner,
)
from bellpull.model.times import SECOND
from bellpull.table import formats, keys
from bellpull.table.calls import Item, ttl

# A change's version follows from its position, and the last change's counts are the head's.
_LAST_CHANGE = ("event", "ids", "shelf", "unread", "through", "until", "counterpart", "pointers")
_EARLIER_CHANGE = (*_LAST_CHANGE, "unread_count", "unseen_count")
_STORED_NAMES = {"folder": "shelf", "index_tags": "pointers"}


def from_head(owner: Owner, head: Head) -> Item:
    """Convert a head to an item. It names its owner for the stream, unless they were removed."""
    item: Item = {
        "revision": head.revision,
        "version": head.version,
        "clock": head.clock,
        "newest": head.newest or None,
        "floor": head.watermark or None,
        "epoch": head.epoch,
        "counters": head.counters.pack(),
        "erasure": head.erasure,
        "lanes": " ".join(head.delivery_queues) or None,
        "devices": " ".join(head.devices) or None,
        "unsettled": " ".join(_pack_instants(head.clock, it) for it in head.unsettled) or None,
    }
    if head.erasure is not Erasure.REMOVED:
        item |= owner._asdict()
    preferences = _from_preferences(head.preferences)
    if preferences:
        item["preferences"] = to_json(preferences)
    if formats.required("preferences", preferences) > 1:
        item["rescheduled_at"] = head.rescheduled_at
    # 0.1.0 drops these two attributes. That marks everything as seen, like all that 0.1.0 stores.
    if head.seen != head.newest:
        item["seen"] = head.seen
    if head.unseen_count:
        item["unseen"] = head.counters.pack_part(head.unseen)
    change = {}
    if head.changes:
        # The deletion in a replacement is not stored, because it follows from the creation.
        *earlier, last = (it for it in head.changes if it.folder or not it.counterpart)
        stored = from_change(last)
        change = {name: stored[name] for name in _LAST_CHANGE if stored[name]}
        item["change"] = to_json(change)
        item["earlier"] = _pack_changes(earlier) if earlier else None
    item["format"] = max(
        formats.required("preferences", preferences),
        formats.required("change", change),
        formats.required("event", (it.event for it in head.changes)),
        formats.required("counter", [State(head.counters.width - 1).name]),
        formats.required("queue", head.delivery_queues),
    )
    return item


def _from_preferences(preferences: Preferences) -> dict[str, Any]:
    """Return the preferences of format 1, and later ones that are set. All defaults return {}."""
    if preferences == Preferences():
        return {}
    known, defaults = formats.names("preferences"), Preferences._field_defaults
    fields = preferences.fields().items()
    return {name: it for name, it in fields if known.get(name) == 1 or it != defaults.get(name)}


def _pack_instants(clock: int, instants: tuple[int, int]) -> str:
    """Encode each instant as its age in hex. Equal ones, as after one create, are stored once."""
    return ":".join(f"{clock - it:x}" for it in dict.fromkeys(instants))


def _to_instants(clock: int, packed: str) -> tuple[int, int]:
    instants = [clock - int(it, 16) for it in packed.split(":")]
    return instants[0], instants[-1]


def _pack_changes(changes: Sequence[Change]) -> bytes:
    """Compress changes as one list per field, which puts repeated values next to each other."""
    stored = list(map(from_change, changes))
    columns = {name: [it[name] for it in stored] for name in _EARLIER_CHANGE}
    used = {name: it for name, it in columns.items() if any(it) or name == "unread_count"}
    return zlib.compress(to_json(used).encode())


def to_head(item: Item) -> Head:
    counters = Counters.unpack(item["counters"])
    unseen = counters.unpack_part(item["unseen"]) if "unseen" in item else Counters()
    unread = State.UNREAD
    counts = {"unread_count": counters.count(unread), "unseen_count": unseen.count(unread)}
    stored = item.get("preferences")
    preferences = Preferences.from_fields(json.loads(stored)) if stored else Preferences()
    return Head(
        revision=item["revision"],
        version=item["version"],
        clock=item["clock"],
        newest=item.get("newest", ""),
        watermark=item.get("floor", ""),
        epoch=item["epoch"],
        counters=counters,
        preferences=preferences,
        changes=_to_changes(item, counts),
        erasure=Erasure(item["erasure"]) if "erasure" in item else None,
        committed_at=item["clock"],
        seen=item["seen"] if "seen" in item else item.get("newest", ""),
        unseen=unseen,
        devices=tuple(item.get("devices", "").split()),
        rescheduled_at=item.get("rescheduled_at", 0),
        delivery_queues=tuple(map(DeliveryQueue, item.get("lanes", "").split())),
        unsettled=tuple(
            _to_instants(item["clock"], it) for it in item.get("unsettled", "").split()
        ),
    )


def _to_changes(item: Item, counts: dict[str, int]) -> tuple[Change, ...]:
    if "change" not in item:
        return ()
    columns = json.loads(zlib.decompress(item["earlier"])) if "earlier" in item else {}
    stored = [dict(zip(columns, it, strict=True)) for it in zip(*columns.values(), strict=True)]
    stored.append(json.loads(item["change"]) | counts)
    stored = [each for it in stored for each in (*_deletion_before(it), it)]
    first = item["version"] - len(stored) + 1
    return tuple(to_change(it | {"version": version}) for version, it in enumerate(stored, first))


def _deletion_before(it: dict[str, Any]) -> list[dict[str, Any]]:
    if not (replaced := it.get("counterpart")):
        return []
    counts = {name: it.get(name, 0) for name in ("unread_count", "unseen_count")}
    return [{"event": EventType.DELETED, "ids": [replaced], "counterpart": it["ids"][0], **counts}]


def from_change(change: Change) -> dict[str, Any]:
    """Return a change's fields under the names that items and jobs store them with."""
    return {_STORED_NAMES.get(name, name): it for name, it in change._asdict().items()}


def to_change(stored: Mapping[str, Any]) -> Change:
    """Build a change from its stored JSON fields. Empty fields may be missing."""
    return Change(
        EventType(stored["event"]),
        stored["version"],
        stored["unread_count"],
        ids=tuple(stored.get("ids", ())),
        folder=Folder(stored["shelf"]) if stored.get("shelf") else None,
        unread=stored.get("unread", False),
        through=stored.get("through"),
        unseen_count=stored.get("unseen_count", 0),
        until=stored.get("until"),
        counterpart=stored.get("counterpart"),
        index_tags=tuple(stored.get("pointers", ())),
    )


def from_entry(head: Head, entry: Entry) -> Item:
    """Convert an entry to an item. Only an unread entry in the main list gets the index key."""
    in_view = entry.folder is Folder.LIVE and not head.is_read(entry)
    return {
        "content": entry.content,
        "ttl": ttl(entry.expires_at),
        "updated_at": entry.updated_at,
        "version": entry.version,
        "epoch": entry.epoch,
        "read_at": entry.read_at,
        "deleted_at": entry.deleted_at,
        "archived_at": entry.archived_at,
        "snoozed_until": entry.snoozed_until,
        "view": keys.unread_view(head.epoch) + entry.id if in_view else None,
    }


def to_entry(item: Item) -> Entry:
    return Entry(
        keys.entry_id(item["sk"]),
        item["content"],
        item["ttl"] * SECOND,
        item["updated_at"],
        item["version"],
        item.get("epoch"),
        item.get("read_at"),
        item.get("deleted_at"),
        item.get("archived_at"),
        item.get("snoozed_until"),
    )


def from_index_item(index_item: KeyIndexItem) -> Item:
    """Convert a key index item for storage. It holds neither the key nor any actor's name."""
    return {
        "id": index_item.id,
        "actors": b"".join(index_item.actors) or None,
        "sent_at": index_item.sent_at or None,
        "since": index_item.unread_since or None,
        "ttl": ttl(index_item.expires_at),
    }


def to_index_item(item: Item) -> KeyIndexItem:
    packed = item.get("actors", b"")
    actors = (packed[at : at + HASH_BYTES] for at in range(0, len(packed), HASH_BYTES))
    name = item["sk"].removeprefix(keys.KEY_INDEX)
    sent_at, since = item.get("sent_at", 0), item.get("since", "")
    return KeyIndexItem(name, item["id"], item["ttl"] * SECOND, tuple(actors), sent_at, since)


def from_delivery(delivery: Delivery) -> Item:
    """Convert a new delivery to an item. Only a pending delivery gets the index key."""
    return {
        "id": delivery.id,
        "lane": delivery.queue,
        "pointer": delivery.index_name,
        "held": delivery.held or None,
        "outcome": delivery.status.outcome,
        "reason": delivery.status.reason,
        "via": delivery.status.via,
        "decided_at": delivery.decided_at,
        "view": keys.queue_view(delivery.queue) + delivery.id if delivery.is_pending else None,
        "ttl": ttl(delivery.keep_until),
    }


def to_delivery(item: Item) -> Delivery:
    return Delivery(
        item["id"],
        DeliveryQueue(item["lane"]),
        item["ttl"] * SECOND,
        item.get("pointer"),
        item.get("held", False),
        DeliveryStatus(item["outcome"], item.get("reason"), item.get("via")),
        item.get("decided_at"),
        frozenset(item.get("pushed_to", ())),
        is_pending="view" in item,
    )


def from_answer(change: Change, entry: Entry, keep_until: int) -> Item:
    """Convert an answer to an item. It holds a full copy of the entry, which may be deleted."""
    item = {"event": to_json(from_change(change)), "entry": to_json(entry._asdict())}
    return item | {"ttl": ttl(keep_until)}


def to_answer(item: Item) -> tuple[Change, Entry]:
    return to_change(json.loads(item["event"])), Entry(**json.loads(item["entry"]))


def from_epoch_end(end: EpochEnd) -> Item:
    """Convert an epoch's end to an item. The eraser compares `id` to the clear-all watermark."""
    return {
        "epoch": end.epoch,
        "ended_at": end.ended_at,
        "id": end.newest,
        "ttl": ttl(end.keep_until),
    }


def from_idempotency_record(record: IdempotencyRecord) -> Item:
    """Convert a record to an item. It omits the key, and its only text is a group's actors."""
    return {
        "fingerprint": record.fingerprint,
        "id": record.notification_id,
        "expires_at": record.notification_expires_at,
        "arrived_read": record.arrived_read,
        "group": record.group,
        "ttl": ttl(record.keep_until),
    }


def to_idempotency_record(key: str, item: Item) -> IdempotencyRecord:
    return IdempotencyRecord(
        key,
        item["fingerprint"],
        item["id"],
        item["expires_at"],
        item["arrived_read"],
        item["ttl"] * SECOND,
        item.get("group"),
    )
