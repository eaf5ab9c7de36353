"""Starting, updating and retracting a send, and reporting its progress."""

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
        """The status that follows from the send and its tally."""
        return progress.status(self.send, self.tally, clock.now())


def new(kind: str, org_id: str, times: Scheduled, **details: Any) -> Send:
    """Build a send whose id begins with `kind`. Invalid times raise `ValidationFailed`."""
    now = clock.now()
    starts_at = times.start(now)
    expiry = times.expiry(starts_at, settings.number("RETENTION_DAYS"))
    return Send(
        f"{kind}_{secrets.token_hex(12)}",
        org_id,
        created_at=now,
        starts_at=starts_at,
        # The send can be changed for as long as any of its notifications may exist.
        keep_until=expiry + rules.DELIVERED_WITHIN,
        expires_at=times.expires_at,
        expires_in=times.expires_in,
        **details,
    )


def launch(
    send: Send, idempotency: sends.SendIdempotencyKey | None, users: Sequence[str] = ()
) -> SendProgress | None:
    """Store a send and queue it, whatever its size.

    Return None if its idempotency key was already used for other content.
    """
    first = sends.save(send, idempotency, chunks.planned_for(send, users, most=fan_out.MAX_CHUNK))
    if first and idempotency and first[1] != idempotency.fingerprint:
        return None
    result = (
        stale_reads.retry(lambda: _original(first[0])) if first else SendProgress(send, Tally())
    )
    # A repeated request also queues the job, because the first may have failed before it did.
    send, status = result.send, result.status
    if status == "scheduled":
        timers.set_all([StartJob(kind="start", at=send.starts_at, broadcast_id=send.id)])
    elif status == "queued":
        fan_out.begin(send.id)
    return result


def progress_of(org_id: str, send_id: str) -> SendProgress:
    """Return one of an organisation's sends with its progress, or raise `NotFound`."""
    found = sends.read_progress(send_id, clock.now()) if _ID.fullmatch(send_id) else None
    if found is None or found[0].org_id != org_id:
        raise NotFound("There is no such send.")
    return SendProgress(*found)


def update(
    org_id: str, send_id: str, fields: Mapping[str, Any], *, read: bool, sequence: int | None
) -> bool:
    """Update a send for all its past and future recipients.

    Return False if the update was ignored: it is out of sequence, or the send is retracted or
    unknown.
    """
    before, after = _change(
        org_id, send_id, lambda it: rules.amend(it, fields, read=read, sequence=sequence)
    )
    # An equal sequence is a repeated request, and the first may have failed before queueing.
    if after and after.phase is Phase.STARTED and sequence in (None, after.sequence):
        fan_out.begin(send_id)
    return after is not before


def retract(org_id: str, send_id: str) -> tuple[bool, Phase | None]:
    """Cancel or withdraw a send. Return whether this call changed it, and its current phase."""
    before, after = _change(org_id, send_id, rules.retract)
    if after and after.phase is Phase.WITHDRAWN:
        fan_out.begin(send_id)
    return after is not before, after.phase if after else None


def _change(
    org_id: str, send_id: str, rule: Callable[[Send], Send]
) -> tuple[Send | None, Send | None]:
    """Apply a rule to a send and store the result.

    Return the send before and after, or two Nones if the organisation has no such send.
    """

    def attempt() -> tuple[Send | None, Send | None]:
        before = sends.read(send_id, clock.now()) if _ID.fullmatch(send_id) else None
        if before is None or before.org_id != org_id:
            return None, None
        after = rule(before)
        # Stored plans name their users, and no job will run to replace those of a cancelled send.
        dropped = chunks.dropped_for(after) if after.phase is Phase.CANCELLED else []
        if after is not before and not sends.revise(before, after, dropped):
            raise StaleRead
        return before, after

    return stale_reads.retry(attempt)


def _original(send_id: str) -> SendProgress:
    """Read the send that an idempotency record names. The record can become readable first."""
    if (found := sends.read_progress(send_id, clock.now())) is None:
        raise StaleRead
    return SendProgress(*found)
