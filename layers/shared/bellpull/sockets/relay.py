"""Telling every open socket of every change to its inbox, in order."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from bellpull.inbox.rendering import as_created
from bellpull.model import events
from bellpull.model.errors import Unavailable
from bellpull.model.state import Event, Owner
from bellpull.model.times import SECOND
from bellpull.runtime import clock, parallel, telemetry
from bellpull.sockets import gateway
from bellpull.table import inboxes, sockets
from bellpull.table.sockets import Socket
from bellpull.table.stream import HeadRecord

_THREADS = 32
# How long one socket may take over a batch. Past that it is closed, and its client catches up.
_PATIENCE = 5 * SECOND
_PATIENCE_PER_FRAME = 200


class _Delivery(NamedTuple):
    socket: Socket
    frames: list[tuple[HeadRecord, bytes]]


def send_events(records: Sequence[HeadRecord]) -> list[HeadRecord]:
    """Send the records' events. Give the records from which to try again."""
    by_inbox = defaultdict(list)
    for record in records:
        if record.owner:
            by_inbox[record.owner].append(record)
    plans = parallel.each(lambda pair: _plan(*pair), list(by_inbox.items()), threads=_THREADS)
    deliveries = [delivery for plan in plans if plan for delivery in plan]
    stuck = parallel.each(_deliver, deliveries, threads=_THREADS)
    if deliveries:
        oldest = min(delivery.frames[0][0].head.clock for delivery in deliveries)
        telemetry.add("PushLag", max(0, clock.now() - oldest))
    unplanned = [its[0] for its, plan in zip(by_inbox.values(), plans, strict=True) if plan is None]
    return unplanned + [record for record in stuck if record]


def _plan(owner: Owner, records: list[HeadRecord]) -> list[_Delivery] | None:
    """Work out what each socket gets, or give None if that failed."""
    try:
        listening = [it for it in sockets.read_all(owner) if it.since is not None]
        frames = _frames(owner, records) if listening else []
    except Exception as error:  # noqa: BLE001 - one inbox must not keep the others waiting
        telemetry.report(error)
        return None
    deliveries = (
        _Delivery(socket, [it for it in frames if it[0].head.version > (socket.since or 0)])
        for socket in listening
    )
    return [delivery for delivery in deliveries if delivery.frames]


def _frames(owner: Owner, records: list[HeadRecord]) -> list[tuple[HeadRecord, bytes]]:
    changes = [(record, record.head.change) for record in records if record.head.change]
    arrivals = {it.ids[0]: it for _, it in changes if it.event is Event.CREATED}
    created = {
        entry.id: as_created(owner, entry, read=not arrivals[entry.id].unread)
        for entry in inboxes.read_entries(owner, arrivals)
    }
    return [
        (
            record,
            events.frame(
                owner,
                record.head,
                change,
                created.get(change.ids[0]) if change.event is Event.CREATED else None,
            ),
        )
        for record, change in changes
    ]


def _deliver(delivery: _Delivery) -> HeadRecord | None:
    """Send a socket its frames or close it: either way it cannot stay behind unawares."""
    socket, frames = delivery
    patience_ends = clock.now() + _PATIENCE + _PATIENCE_PER_FRAME * len(frames)
    for record, frame in frames:
        try:
            if clock.now() < min(socket.expires_at, patience_ends) and _sent(socket, frame):
                continue
            gateway.close(socket)
        except Exception as error:  # noqa: BLE001 - nor must one socket
            telemetry.report(error)
            return record
        break
    return None


def _sent(socket: Socket, frame: bytes) -> bool:
    try:
        sent = gateway.send(socket.connection_id, frame)
    except Unavailable:
        return False
    telemetry.add("Pushed", sent)
    return sent
