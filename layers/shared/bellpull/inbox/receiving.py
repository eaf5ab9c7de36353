"""A send in one inbox. The first receipt for it there settles whether it arrives."""

import os
from collections.abc import Callable
from typing import NamedTuple

from bellpull.inbox.changing import Inbox
from bellpull.model import ids
from bellpull.model.inbox import rules
from bellpull.model.inbox.commits import Commit
from bellpull.model.inbox.state import Erasure, Head, Owner, Receipt
from bellpull.model.sends import lifecycle
from bellpull.model.sends.lifecycle import Send
from bellpull.model.sends.progress import Row
from bellpull.runtime import clock, telemetry
from bellpull.table import inboxes, keys


class Delivery(NamedTuple):
    """That a send has reached an inbox."""

    row: Row
    is_new: bool
    """Otherwise another attempt made it, perhaps from an earlier form of the send."""


def deliver(
    owner: Owner, send: Send, arrival: rules.Arrival, still_wanted: Callable[[], bool]
) -> Delivery | None:
    """Deliver it, unless it has been delivered or held back, or its user has just been removed."""
    random, names = os.urandom(ids.RANDOM_BYTES), [arrival.pointer] if arrival.pointer else []

    def decide(head: Head) -> Commit | None:
        if head.erasure is Erasure.REMOVED and not still_wanted():
            return None
        held = inboxes.read_subjects(owner, head, names).get(arrival.pointer or "")
        return lifecycle.deliver(head, arrival, random, held)

    try:
        _, commit = Inbox(owner).change(decide)
    except inboxes.KeyUsed as used:
        return by_receipt(owner, send, used.receipts[0])
    if commit is None:
        return hold_back(owner, send)
    telemetry.add("Created", len(commit.arrivals))
    return Delivery(Row(keys.inbox(owner), commit.receipts[0].notification_id), is_new=True)


def hold_back(owner: Owner, send: Send) -> Delivery | None:
    """See to it that no worker delivers it from now on, however slow. Tell if one already has."""
    now, claim = clock.now(), send.claim._replace(fingerprint="held back")
    standing = inboxes.use_up(owner, lifecycle.receipt_for_nothing(claim, now), now)
    return by_receipt(owner, send, standing)


def by_receipt(owner: Owner, send: Send, receipt: Receipt) -> Delivery | None:
    """Tell what a receipt for a send stands for."""
    if receipt.fingerprint != send.claim.fingerprint:
        return None
    return Delivery(Row(keys.inbox(owner), receipt.notification_id), is_new=False)


def catch_up(row: Row, send: Send) -> None:
    """Bring a row to its send's latest form, unless it has been removed or replaced."""
    if row.id != ids.NOWHERE and (owner := inboxes.read_owner(row.partition)):
        Inbox(owner).edit_sent(lifecycle.catch_up(send), first_id=row.id, key=None)
