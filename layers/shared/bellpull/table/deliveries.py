"""Deliveries, both pending and settled, and the lease on a channel's delivery queues."""

import json
import zlib
from collections.abc import Iterable, Iterator

from bellpull.model.content.contents import to_json
from bellpull.model.delivery.records import Delivery, DeliveryQueue, DeliveryStatus, Statuses
from bellpull.model.inbox.delivery_rules import KEPT_AT_LEAST
from bellpull.table import calls, inbox_items, keys, leases
from bellpull.table.leases import Lease


def walk_queue(partition: str, queue: DeliveryQueue, *, first_page: int) -> Iterator[Delivery]:
    """Iterate over the pending deliveries in a queue, oldest first."""
    start = keys.queue_view(queue)
    items = calls.between(partition, start, start + "~", in_view=True, first_page=first_page)
    return map(inbox_items.to_delivery, items)


def walk_back(partition: str, channel: str, oldest: str, newest: str) -> Iterator[Delivery]:
    """Iterate over one channel's deliveries in a range of ids, newest first."""
    low, high = (keys.delivery(partition, channel, it).sk for it in (oldest, newest))
    items = calls.between(partition, low, high, descending=True, first_page=10)
    return (it for it in map(inbox_items.to_delivery, items) if it.queue.channel == channel)


def read(partition: str, channel: str, wanted: Iterable[str]) -> dict[str, Delivery]:
    """Read deliveries by their notifications' ids."""
    items = calls.get_many(keys.delivery(partition, channel, it) for it in wanted)
    return {it.id: it for it in map(inbox_items.to_delivery, items)}


def settle(partition: str, channel: str, entry_id: str, status: DeliveryStatus, now: int) -> None:
    """Set a pending delivery's status, and remove the delivery from its queue."""
    key = keys.delivery(partition, channel, entry_id)
    if not _record(key, status, now, "attribute_exists(#view)"):
        # The statuses that a dead worker left on its lease can include records yet to be created.
        add_record(partition, channel, entry_id, status, now)


def add_record(
    partition: str, channel: str, entry_id: str, status: DeliveryStatus, now: int
) -> None:
    """Create the record of a notification that has no delivery, if it was sent `via` another's."""
    key = keys.delivery(partition, channel, entry_id)
    for lead in read(partition, channel, [status.via] if status.via else []).values():
        record = lead._replace(id=entry_id, status=status, decided_at=now, is_pending=False)
        values = inbox_items.from_delivery(record)
        calls.try_write(calls.put(key, values, only_if="attribute_not_exists(pk)"))
        # The eraser may have run since the lead delivery was read, and missed this record.
        if entry_id <= (calls.get(keys.Key(partition)) or {}).get("floor", ""):
            calls.write(calls.delete(key))


def record_failure(partition: str, channel: str, entry_id: str, now: int) -> None:
    """Mark a delivery as failed when its job's retries are exhausted.

    The delivery stays in its queue, so the next job tries it again.
    """
    calls.try_write(
        calls.update(
            keys.delivery(partition, channel, entry_id),
            "SET outcome = :failed, reason = :reason, decided_at = :now",
            only_if="attribute_exists(#view)",
            failed="failed",
            reason="gave_up",
            now=now,
        )
    )


def record_for_device(key: keys.Key, device_id: str, status: DeliveryStatus, now: int) -> None:
    """Record the status for one device. A delivery counts as sent once any device has it."""
    if status.outcome == "sent":
        _record(key, status, now, "attribute_exists(pk)", pushed_to={device_id})
    else:
        _record(key, status, now, "attribute_exists(pk) AND attribute_not_exists(pushed_to)")


def _record(
    key: keys.Key, status: DeliveryStatus, now: int, only_if: str, pushed_to: set[str] | None = None
) -> bool:
    values = status._asdict() | {"decided_at": now}
    sets = [f"#{name} = :{name}" for name, it in values.items() if it]
    removes = ["#view", *(f"#{name}" for name, it in values.items() if not it)]
    expression = f"SET {', '.join(sets)} REMOVE {', '.join(removes)}"
    expression += " ADD pushed_to :pushed_to" if pushed_to else ""
    return calls.try_write(
        calls.update(key, expression, only_if=only_if, pushed_to=pushed_to, **values)
    )


def lease(partition: str, channel: str, now: int) -> Lease:
    """Take the lease on a channel's delivery queues, or raise `leases.Taken`."""
    ttl = calls.ttl(now + KEPT_AT_LEAST)
    return leases.take(keys.channel_lease(partition, channel), now=now, ttl=ttl)


def save_unsettled(held: Lease, statuses: Statuses) -> None:
    """Save all the statuses on the lease in one write, before the deliveries are settled."""
    leases.change(held, "SET fates = :fates", fates=zlib.compress(to_json(statuses).encode()))


def read_unsettled(partition: str, channel: str) -> Statuses:
    """Return the statuses that an earlier holder of the lease saved but did not settle."""
    packed = (calls.get(keys.channel_lease(partition, channel)) or {}).get("fates")
    statuses = json.loads(zlib.decompress(packed)) if packed else {}
    done = {it.id for it in read(partition, channel, statuses).values() if not it.is_pending}
    return {
        entry_id: DeliveryStatus(*status)
        for entry_id, status in statuses.items()
        if entry_id not in done
    }
