"""Delivering a send to each recipient once, and applying its later changes to their inboxes.

A job covers the recipients whose slots have a prefix. If there are too many, it splits into 16 jobs
with one more digit. So jobs run in parallel, and a million users are five hops from the request,
well below the 16 at which Lambda's loop detection stops a chain.

There is one kind of job: an update or a withdrawal only queues the first job again. A job that
finds an unfinished chunk finishes it, even if another worker is processing it, and so leaves an
idempotency record in each of the chunk's inboxes. After that, no worker can add a notification, and
in particular not an outdated one.
"""

from collections.abc import Sequence

from bellpull.audience import recipients
from bellpull.audience.recipients import Recipient
from bellpull.inbox import receiving
from bellpull.inbox.receiving import Received
from bellpull.model.ids import DIGITS
from bellpull.model.inbox.state import Owner
from bellpull.model.sends import lifecycle as rules
from bellpull.model.sends import progress
from bellpull.model.sends.lifecycle import Phase, Send
from bellpull.model.sends.progress import Chunk, NotificationRef, Tally
from bellpull.model.times import DAY
from bellpull.runtime import clock, parallel, queues, settings
from bellpull.runtime.queues import EmailJob, FanOutJob
from bellpull.table import chunks, inboxes, keys, sends, stale_reads
from bellpull.table.stale_reads import StaleRead

MAX_CHUNK = 300


def begin(send_id: str) -> None:
    """Queue a send's first job. Queueing it again is harmless."""
    queues.send([FanOutJob(kind="fan_out", broadcast_id=send_id, prefix="")])


def fan_out(job: FanOutJob) -> None:
    """Split a chunk, or deliver the send's latest revision to the chunk's recipients."""
    send, prefix = stale_reads.retry(lambda: _start(job["broadcast_id"])), job["prefix"]
    if send is None:
        return
    chunk, found = chunks.read(send.id, prefix), None
    if chunk is None:
        is_over = not (send.is_open(clock.now()) or send.unplanned)
        found = [] if is_over else recipients.find(send, prefix, most=MAX_CHUNK)
        wanted = Chunk("split") if found is None else Chunk("planned", _ids(found))
        chunk = chunks.settle(send, prefix, wanted)
    if chunk.state == "split":
        queues.send(
            FanOutJob(
                kind="bulk" if prefix else "fan_out", broadcast_id=send.id, prefix=prefix + it
            )
            for it in DIGITS
        )
    elif chunk.state == "planned":
        if found is None or _ids(found) != chunk.users:
            found = recipients.look_up(send, chunk.users)
        _finish(send, prefix, found)
    elif send.revision:
        _catch_up(send, _refs_from_records(send, prefix) if chunk.refs is None else chunk.refs)


def _start(send_id: str) -> Send | None:
    """Read a send, and start it unless it is cancelled. A conditional write resolves a race."""
    send = sends.read(send_id, clock.now())
    if send is None or send.phase is Phase.CANCELLED:
        return None
    started = rules.start(send)
    if started is not send and not sends.revise(send, started):
        raise StaleRead
    return started


def _finish(send: Send, prefix: str, planned: Sequence[Recipient]) -> None:
    now = clock.now()
    arrival = send.arrival(now, settings.number("RETENTION_DAYS") * DAY)

    def settle(user: Recipient) -> Received | None:
        owner = Owner(send.org_id, user.id)
        if user.wanted and send.is_open(now):
            return receiving.deliver(
                owner, send, arrival, lambda: recipients.look_up(send, [user.id])[0].wanted
            )
        return receiving.hold_back(owner, send)

    outcomes = zip(planned, parallel.each(settle, planned), strict=True)
    reached = {user: it for user, it in outcomes if it}
    if send.revision:
        _catch_up(send, [it.ref for it in reached.values() if not it.is_new])
    to_email = [it for it in reached if send.send_email and it.wanted and it.email]
    queues.send(
        EmailJob(kind="email", broadcast_id=send.id, slot=keys.user_slot(it.id)) for it in to_email
    )
    tally = Tally(progress.share(prefix), len(reached), len(to_email))
    chunks.finish(send, prefix, (it.ref for it in reached.values()), tally)


def _catch_up(send: Send, refs: Sequence[NotificationRef]) -> None:
    parallel.each(lambda ref: receiving.catch_up(ref, send), refs)


def _refs_from_records(send: Send, prefix: str) -> list[NotificationRef]:
    """Find the notifications of a chunk that 0.1.0 delivered, from their idempotency records.

    Such a chunk had at most 300 users. The higher limit allows for users who have joined since.
    """
    users = recipients.find(send, prefix, most=100 * MAX_CHUNK) or ()
    records = inboxes.read_idempotency_records(
        (Owner(send.org_id, it.id), send.idempotency.key) for it in users
    )
    found = (receiving.from_record(owner, send, it) for (owner, _), it in records.items())
    return [it.ref for it in found if it]


def _ids(users: Sequence[Recipient]) -> tuple[str, ...]:
    return tuple(it.id for it in users)
