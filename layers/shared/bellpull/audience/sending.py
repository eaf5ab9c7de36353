"""Starting a send, changing it, taking it back, and telling how far it has come."""

import re
import secrets
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from bellpull.audience import fan_out
from bellpull.model.api.lifetimes import Scheduled
from bellpull.model.errors import NotFound
from bellpull.model.sends import lifecycle as rules
from bellpull.model.sends import progress
from bellpull.model.sends.lifecycle import Phase, Send
from bellpull.model.sends.progress import Status, Tally
from bellpull.runtime import clock, settings, timers
from bellpull.runtime.queues import StartJob
from bellpull.table import chunks, sends, stale_reads
from bellpull.table.stale_reads import StaleRead

_ID = re.compile(r"(snd|brd)_[0-9a-f]{24}")


class SendProgress(NamedTuple):
    """A send and its progress."""

    send: Send
    tally: Tally

    @property
    def status(self) -> Status:
        """The two in a word."""
        return progress.status(self.send, self.tally, clock.now())


def new(kind: str, org_id: str, times: Scheduled, **details: Any) -> Send:
    """Make a send whose id begins with `kind`, or refuse its times."""
    now = clock.now()
    starts_at = times.start(now)
    expiry = times.expiry(starts_at, settings.number("RETENTION_DAYS"))
    return Send(
        f"{kind}_{secrets.token_hex(12)}",
        org_id,
        created_at=now,
        starts_at=starts_at,
        # It can be changed for as long as any of its notifications may live.
        keep_until=expiry + rules.DELIVERED_WITHIN,
        expires_at=times.expires_at,
        expires_in=times.expires_in,
        **details,
    )


def launch(
    send: Send, idempotency: sends.SendIdempotencyKey | None, users: Sequence[str] = ()
) -> SendProgress | None:
    """Store a send and queue it, whatever its size. None if its key was for other content."""
    first = sends.save(send, idempotency, chunks.planned_for(send, users, most=fan_out.MAX_CHUNK))
    if first and idempotency and first[1] != idempotency.fingerprint:
        return None
    standing = (
        stale_reads.retry(lambda: _original(first[0])) if first else SendProgress(send, Tally())
    )
    # A repeated request does this too, since the first may have died before doing so.
    send, status = standing.send, standing.status
    if status == "scheduled":
        timers.set_all([StartJob(kind="start", at=send.starts_at, broadcast_id=send.id)])
    elif status == "queued":
        fan_out.begin(send.id)
    return standing


def progress_of(org_id: str, send_id: str) -> SendProgress:
    """Tell an organisation of one of its sends."""
    found = sends.read_progress(send_id, clock.now()) if _ID.fullmatch(send_id) else None
    if found is None or found[0].org_id != org_id:
        raise NotFound("There is no such send.")
    return SendProgress(*found)


def update(
    org_id: str, send_id: str, fields: Mapping[str, Any], *, read: bool, sequence: int | None
) -> bool:
    """Change a send for all whom it has reached or will reach. False if that was passed over."""
    before, after = _change(
        org_id, send_id, lambda it: rules.amend(it, fields, read=read, sequence=sequence)
    )
    # With the same sequence this is a repeat, and the first may have died before queueing.
    if after and after.phase is Phase.STARTED and sequence in (None, after.sequence):
        fan_out.begin(send_id)
    return after is not before


def retract(org_id: str, send_id: str) -> tuple[bool, Phase | None]:
    """Cancel or withdraw a send. Tell whether this call did so, and which it now is."""
    before, after = _change(org_id, send_id, rules.retract)
    if after and after.phase is Phase.WITHDRAWN:
        fan_out.begin(send_id)
    return after is not before, after.phase if after else None


def _change(
    org_id: str, send_id: str, rule: Callable[[Send], Send]
) -> tuple[Send | None, Send | None]:
    """Store what a rule decides. Give the send before and after, if the organisation has it."""

    def attempt() -> tuple[Send | None, Send | None]:
        before = sends.read(send_id, clock.now()) if _ID.fullmatch(send_id) else None
        if before is None or before.org_id != org_id:
            return None, None
        after = rule(before)
        # A stored list names its users, and no job will run to replace a cancelled one.
        dropped = chunks.dropped_for(after) if after.phase is Phase.CANCELLED else []
        if after is not before and not sends.revise(before, after, dropped):
            raise StaleRead
        return before, after

    return stale_reads.retry(attempt)


def _original(send_id: str) -> SendProgress:
    """Read the send that an idempotency record names. The record can be readable before it is."""
    if (found := sends.read_progress(send_id, clock.now())) is None:
        raise StaleRead
    return SendProgress(*found)
