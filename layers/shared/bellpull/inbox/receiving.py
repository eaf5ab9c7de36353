"""Delivering a send to one inbox. Its first idempotency record decides whether it arrives."""

import os
from collections.abc import Callable
from typing import NamedTuple

from bellpull.inbox.changing import Inbox
from bellpull.model import ids
from bellpull.model.inbox import creation_rules
from bellpull.model.inbox.commits import Commit
from bellpull.model.inbox.state import Erasure, Head, IdempotencyRecord, Owner
from bellpull.model.sends import lifecycle
from bellpull.model.sends.lifecycle import Send
from bellpull.model.sends.progress import NotificationRef
from bellpull.runtime import clock, telemetry
from bellpull.table import inboxes, keys


class Received(NamedTuple):
    """The result of a send that has reached an inbox."""

    ref: NotificationRef
    is_new: bool
    """False if another attempt created the notification, perhaps from an earlier revision."""


def deliver(
    owner: Owner, send: Send, arrival: creation_rules.Arrival, still_wanted: Callable[[], bool]
) -> Received | None:
    """Deliver a send, unless it is already delivered or held back, or the user was just removed."""
    random, names = os.urandom(ids.RANDOM_BYTES), [arrival.index_name] if arrival.index_name else []

    def decide(head: Head) -> Commit | None:
        if head.erasure is Erasure.REMOVED and not still_wanted():
            return None
        match = inboxes.read_key_matches(owner, head, names).get(arrival.index_name or "")
        return lifecycle.deliver(head, arrival, random, match)

    try:
        _, commit = Inbox(owner).change(decide)
    except inboxes.IdempotencyKeyUsed as used:
        return from_record(owner, send, used.records[0])
    if commit is None:
        return hold_back(owner, send)
    telemetry.add("Created", len(commit.arrivals))
    return Received(
        NotificationRef(keys.inbox(owner), commit.idempotency_records[0].notification_id),
        is_new=True,
    )


def hold_back(owner: Owner, send: Send) -> Received | None:
    """Prevent any worker, however slow, from delivering a send to this inbox from now on.

    Return the existing notification if a worker has already delivered it.
    """
    now, idempotency = clock.now(), send.idempotency._replace(fingerprint="held back")
    record = inboxes.reserve_key(owner, lifecycle.empty_record(idempotency, now), now)
    return from_record(owner, send, record)


def from_record(owner: Owner, send: Send, record: IdempotencyRecord) -> Received | None:
    """Return the notification that a send's idempotency record names, or None if held back."""
    if record.fingerprint != send.idempotency.fingerprint:
        return None
    return Received(NotificationRef(keys.inbox(owner), record.notification_id), is_new=False)


def catch_up(ref: NotificationRef, send: Send) -> None:
    """Bring a notification up to date with its send, unless it was deleted or replaced."""
    if ref.id != ids.NO_NOTIFICATION and (owner := inboxes.read_owner(ref.partition)):
        Inbox(owner).edit_sent(lifecycle.catch_up(send), first_id=ref.id, key=None)
