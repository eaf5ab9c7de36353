"""Telling every open socket of every change to its inbox, in order."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

from bellpull.inbox import history
from bellpull.model.api import events
from bellpull.model.errors import Unavailable
from bellpull.model.inbox.state import Owner
from bellpull.model.times import SECOND
from bellpull.runtime import clock, parallel, telemetry
from bellpull.sockets import gateway
from bellpull.table import sockets
from bellpull.table.sockets import Socket
from bellpull.table.stream import HeadRecord

_THREADS = 32
# How long one socket may take over a batch. Past that it is closed, and its client catches up.
_PATIENCE = 5 * SECOND
_PATIENCE_PER_FRAME = 200


class _Frame(NamedTuple):
    record: HeadRecord
    version: int
    data: bytes


class _Batch(NamedTuple):
    socket: Socket
    frames: list[_Frame]
    refusals: int = 0
    """How many times in a row the first of them has met a 429."""
    deadline: int | None = None
    """Set by the first 429, so that a socket which takes a frame now and then is closed too."""


def send_events(records: Sequence[HeadRecord]) -> list[HeadRecord]:
    """Send the records' events. Give the records from which to try again."""
    by_inbox = defaultdict(list)
    for record in records:
        if record.owner:
            by_inbox[record.owner].append(record)
    plans = parallel.each(lambda pair: _plan(*pair), list(by_inbox.items()), threads=_THREADS)
    deliveries = [delivery for plan in plans if plan for delivery in plan]
    stuck = _deliver_all(deliveries)
    if deliveries:
        oldest = min(delivery.frames[0].record.head.clock for delivery in deliveries)
        telemetry.add("PushLag", max(0, clock.now() - oldest))
    unplanned = [its[0] for its, plan in zip(by_inbox.values(), plans, strict=True) if plan is None]
    return unplanned + stuck


def _plan(owner: Owner, records: list[HeadRecord]) -> list[_Batch] | None:
    """Work out what each socket gets, or give None if that failed."""
    try:
        listening = [it for it in sockets.read_all(owner) if it.since is not None]
        frames = _frames(owner, records) if listening else []
    except Exception as error:  # noqa: BLE001 - one inbox must not keep the others waiting
        telemetry.report(error)
        return None
    deliveries = (
        _Batch(socket, [it for it in frames if it.version > (socket.since or 0)])
        for socket in listening
    )
    return [delivery for delivery in deliveries if delivery.frames]


def _frames(owner: Owner, records: list[HeadRecord]) -> list[_Frame]:
    changes = [(record, change) for record in records for change in record.head.changes]
    past = [history.CommittedChange(change, record.head.clock) for record, change in changes]
    messages = history.messages_for(owner, records[-1].head, past)
    return [
        _Frame(record, change.version, events.frame(message))
        for (record, change), message in zip(changes, messages, strict=True)
    ]


def _deliver_all(deliveries: list[_Batch]) -> list[HeadRecord]:
    """Deliver in rounds, with one pause for all that were throttled. Give the stuck records."""
    stuck: list[HeadRecord] = []
    while deliveries:
        outcomes = parallel.each(_deliver, deliveries, threads=_THREADS)
        stuck += [it for it in outcomes if isinstance(it, HeadRecord)]
        if deliveries := [it for it in outcomes if isinstance(it, _Batch)]:
            clock.sleep(gateway.PAUSES[max(it.refusals for it in deliveries) - 1])
    return stuck


def _deliver(delivery: _Batch) -> _Batch | HeadRecord | None:
    """Send a socket its frames or close it: either way it cannot stay behind unawares.

    Give what is left for the next round, or else the record at which it could do neither.
    """
    socket, frames, refusals, deadline = delivery
    patience_ends = deadline or clock.now() + _PATIENCE + _PATIENCE_PER_FRAME * len(frames)
    for index, frame in enumerate(frames):
        try:
            in_time = clock.now() < min(socket.expires_at, patience_ends)
            outcome = _send(socket, frame.data) if in_time else "failed"
            if outcome == "sent":
                refusals = 0
                continue
            if outcome == "throttled" and refusals < len(gateway.PAUSES):
                deadline = deadline or patience_ends + round(sum(gateway.PAUSES) * SECOND)
                return _Batch(socket, frames[index:], refusals + 1, deadline)
            gateway.close(socket)
        except Exception as error:  # noqa: BLE001 - nor must one socket
            telemetry.report(error)
            return frame.record
        break
    return None


def _send(socket: Socket, frame: bytes) -> Literal["sent", "throttled", "failed"]:
    try:
        sent = gateway.send(socket.connection_id, frame)
    except Unavailable as error:
        return "throttled" if error.throttled else "failed"
    telemetry.add("Pushed", sent)
    return "sent" if sent else "failed"
