"""The badge."""

from typing_extensions import TypedDict

from bellpull.inbox import snapshot
from bellpull.inbox.snapshot import Snapshot
from bellpull.model.counters import State
from bellpull.model.state import Owner

_LIVE = (State.UNREAD, State.READ)


class Count(TypedDict):
    """Exact numbers, the trash left out."""

    unread_count: int
    total: int
    version: int
    inbox: str


def count(owner: Owner, equalities: dict[str, str]) -> Count:
    """Count from the head alone or, where the count is narrowed, by reading the inbox."""
    return snapshot.consistently(owner, lambda inbox: _count(inbox, equalities))


def _count(inbox: Snapshot, equalities: dict[str, str]) -> Count:
    head = inbox.head
    unread, total = head.unread_count, head.counters.count(*_LIVE)
    if equalities:
        inbox.require_within(total, advice="Count without `type`, `category` and `workspace_id`.")
        unread = total = 0
        for entry in inbox.walk(_LIVE):
            [shown] = inbox.renderer.render([entry], needed=equalities)
            if equalities.items() <= shown.items():
                unread += not shown["is_read"]
                total += 1
    return {
        "unread_count": unread,
        "total": total,
        "version": head.version,
        "inbox": inbox.owner.inbox,
    }
