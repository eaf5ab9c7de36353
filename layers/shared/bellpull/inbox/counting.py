"""Counting notifications, for the badge and for tabs."""

from collections import Counter
from typing import Any, cast

from typing_extensions import TypedDict

from bellpull.inbox import snapshot
from bellpull.inbox.snapshot import Snapshot
from bellpull.model.inbox.counters import State
from bellpull.model.inbox.state import Owner

_LIVE = (State.UNREAD, State.READ)


class Count(TypedDict):
    """Exact counts of the notifications in the main list."""

    unread_count: int
    unseen_count: int
    total: int
    version: int
    inbox: str


class Counts(TypedDict):
    """Unread counts by label, and the whole inbox's counts. A label with no unread is omitted."""

    counts: dict[str, int]
    unread_count: int
    unseen_count: int
    version: int
    inbox: str


def count(owner: Owner, equalities: dict[str, str]) -> Count:
    """Count from the head alone or, if there are filters, by reading the main list."""
    return snapshot.consistently(owner, lambda inbox: _count(inbox, equalities))


def count_by(owner: Owner, label: str) -> Counts:
    """Count unread notifications by the value of one field. Only unread entries are read."""
    return snapshot.consistently(owner, lambda inbox: _count_by(inbox, label))


def _count(inbox: Snapshot, equalities: dict[str, str]) -> Count:
    head = inbox.head
    unread, unseen, total = head.unread_count, head.unseen_count, head.counters.count(*_LIVE)
    if equalities:
        inbox.require_within(total, advice="Count without `type`, `category` and `workspace_id`.")
        unread = unseen = total = 0
        for entry in inbox.walk(_LIVE):
            [notification] = inbox.renderer.render([entry], needed=equalities)
            if equalities.items() <= notification.items():
                unread += not notification["is_read"]
                unseen += not notification["is_seen"]
                total += 1
    return {
        "unread_count": unread,
        "unseen_count": unseen,
        "total": total,
        "version": head.version,
        "inbox": inbox.owner.inbox,
    }


def _count_by(inbox: Snapshot, label: str) -> Counts:
    head = inbox.head
    inbox.require_within(head.unread_count, advice="Use `/count` for the whole inbox.")
    rendered = (inbox.renderer.render([it], needed=[label])[0] for it in inbox.walk({State.UNREAD}))
    counts = Counter(cast("dict[str, Any]", it)[label] for it in rendered)
    return {
        "counts": {name: number for name, number in counts.items() if name is not None},
        "unread_count": head.unread_count,
        "unseen_count": head.unseen_count,
        "version": head.version,
        "inbox": inbox.owner.inbox,
    }
