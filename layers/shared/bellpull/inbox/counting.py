"""The badge, and the counts of tabs."""

from collections import Counter
from typing import Any, cast

from typing_extensions import TypedDict

from bellpull.inbox import snapshot
from bellpull.inbox.snapshot import Snapshot
from bellpull.model.inbox.counters import State
from bellpull.model.inbox.state import Owner

_LIVE = (State.UNREAD, State.READ)


class Count(TypedDict):
    """Exact numbers, of the main list."""

    unread_count: int
    unseen_count: int
    total: int
    version: int
    inbox: str


class Counts(TypedDict):
    """The unread by a label, beside the whole inbox's counts. A label with none is left out."""

    counts: dict[str, int]
    unread_count: int
    unseen_count: int
    version: int
    inbox: str


def count(owner: Owner, equalities: dict[str, str]) -> Count:
    """Count from the head alone or, where the count is narrowed, by reading the inbox."""
    return snapshot.consistently(owner, lambda inbox: _count(inbox, equalities))


def count_by(owner: Owner, label: str) -> Counts:
    """Count the unread by one of their fields, reading nothing else."""
    return snapshot.consistently(owner, lambda inbox: _count_by(inbox, label))


def _count(inbox: Snapshot, equalities: dict[str, str]) -> Count:
    head = inbox.head
    unread, unseen, total = head.unread_count, head.unseen_count, head.counters.count(*_LIVE)
    if equalities:
        inbox.require_within(total, advice="Count without `type`, `category` and `workspace_id`.")
        unread = unseen = total = 0
        for entry in inbox.walk(_LIVE):
            [shown] = inbox.renderer.render([entry], needed=equalities)
            if equalities.items() <= shown.items():
                unread += not shown["is_read"]
                unseen += not shown["is_seen"]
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
    shown = (inbox.renderer.render([it], needed=[label])[0] for it in inbox.walk({State.UNREAD}))
    counts = Counter(cast("dict[str, Any]", it)[label] for it in shown)
    return {
        "counts": {name: number for name, number in counts.items() if name is not None},
        "unread_count": head.unread_count,
        "unseen_count": head.unseen_count,
        "version": head.version,
        "inbox": inbox.owner.inbox,
    }
