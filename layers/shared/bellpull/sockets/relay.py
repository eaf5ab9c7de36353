"""Relays each change of an inbox, in order, to that inbox's subscribed sockets."""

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
# The time limit for one socket's batch. A slower socket is closed, and its client catches up.
_TIMEOUT = 5 * SECOND
_TIMEOUT_PER_FRAME = 200


class _Frame(NamedTuple):
    record: HeadRecord
    version: int
    data: bytes


class _Batch(NamedTuple):
    socket: Socket
    frames: list[_Frame]
    throttles: int = 0
    """How many consecutive 429s the first frame has received."""
    deadline: int | None = None
    """Set at the first 429, so that a socket that only rarely accepts a frame is closed too."""


def send_events(records: Sequence[HeadRecord]) -> list[HeadRecord]:
    """Send the stream records' events. Return the records from which to retry."""
    by_inbox = defaultdict(list)
    for record in records:
        if record.owner:
            by_inbox[record.owner].append(record)
    plans = parallel.each(lambda pair: _plan(*pair), list(by_inbox.items()), threads=_THREADS)
    batches = [batch for plan in plans if plan for batch in plan]
    failed = _send_batches(batches)
    if batches:
        oldest = min(batch.frames[0].record.head.clock for batch in batches)
        telemetry.add("PushLag", max(0, clock.now() - oldest))
    unplanned = [it[0] for it, plan in zip(by_inbox.values(), plans, strict=True) if plan is None]
    return unplanned + failed


def _plan(owner: Owner, records: list[HeadRecord]) -> list[_Batch] | None:
    """Return a batch for each socket that has frames to receive, or None after an error."""
    try:
        subscribed = [it for it in sockets.read_all(owner) if it.since is not None]
        frames = _frames(owner, records) if subscribed else []
    except Exception as error:  # noqa: BLE001 - one inbox must not block the others
        telemetry.report(error)
        return None
    batches = (
        _Batch(socket, [it for it in frames if it.version > (socket.since or 0)])
        for socket in subscribed
    )
    return [batch for batch in batches if batch.frames]


def _frames(owner: Owner, records: list[HeadRecord]) -> list[_Frame]:
    changes = [(record, change) for record in records for change in record.head.changes]
    committed = [history.CommittedChange(change, record.head.clock) for record, change in changes]
    messages = history.messages_for(owner, records[-1].head, committed)
    return [
        _Frame(record, change.version, events.frame(message))
        for (record, change), message in zip(changes, messages, strict=True)
    ]


def _send_batches(batches: list[_Batch]) -> list[HeadRecord]:
    """Send in rounds, with one pause for all throttled sockets. Return the records to retry."""
    failed: list[HeadRecord] = []
    while batches:
        outcomes = parallel.each(_send_batch, batches, threads=_THREADS)
        failed += [it for it in outcomes if isinstance(it, HeadRecord)]
        if batches := [it for it in outcomes if isinstance(it, _Batch)]:
            clock.sleep(gateway.PAUSES[max(it.throttles for it in batches) - 1])
    return failed


def _send_batch(batch: _Batch) -> _Batch | HeadRecord | None:
    """Send a socket its frames or else close it, so that its client never misses events silently.

    Return the rest of the batch if the socket was throttled, the record to retry if the socket
    could be neither sent to nor closed, and otherwise None.
    """
    socket, frames, throttles, deadline = batch
    timeout_at = deadline or clock.now() + _TIMEOUT + _TIMEOUT_PER_FRAME * len(frames)
    for index, frame in enumerate(frames):
        try:
            in_time = clock.now() < min(socket.expires_at, timeout_at)
            outcome = _send(socket, frame.data) if in_time else "failed"
            if outcome == "sent":
                throttles = 0
                continue
            if outcome == "throttled" and throttles < len(gateway.PAUSES):
                deadline = deadline or timeout_at + round(sum(gateway.PAUSES) * SECOND)
                return _Batch(socket, frames[index:], throttles + 1, deadline)
            gateway.close(socket)
        except Exception as error:  # noqa: BLE001 - one socket must not block the others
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
