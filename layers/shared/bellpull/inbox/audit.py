"""Recounting an inbox from its items, for an operator."""

from collections import Counter

from typing_extensions import TypedDict

from bellpull.inbox.changing import Inbox
from bellpull.model import ids, rules
from bellpull.model.counters import Counters, State
from bellpull.model.state import IN_FLIGHT, Head, Owner, Shelf
from bellpull.model.times import SECOND
from bellpull.runtime import clock
from bellpull.table import inboxes


class Findings(TypedDict):
    """What the head says beside what the items say, each by state."""

    consistent: bool
    counters: dict[str, int]
    recount: dict[str, int]
    unerased: bool
    """Whether cleared items are still in the table, as they are for a while after a clear-all."""
    repaired: bool


def check(owner: Owner, *, repair: bool) -> Findings:
    """Recount. A recount during which the inbox changed proves nothing, and is made again.

    Nor does a difference just after a commit, which may not have reached its items. It is believed
    when it is still there after the time that that can take.
    """
    inbox, suspected = Inbox(owner), None
    for _ in clock.attempts():
        head = inbox.head()
        recount = _recount(owner, head)
        difference = [recount.count(state) - head.counters.count(state) for state in State]
        if recount != head.counters and head.is_fresh and difference != suspected:
            if inbox.head().revision == head.revision:
                suspected = difference
                clock.sleep(IN_FLIGHT / SECOND)
            continue
        unerased = inboxes.has_cleared_items(owner, head.floor)
        repairing = repair and (recount != head.counters or unerased)
        if repairing and inboxes.commit(owner, rules.repair(head, recount)):
            break
        if not repairing and inbox.head().revision == head.revision:
            break
    return {
        "consistent": recount == head.counters,
        "counters": _by_state(head.counters),
        "recount": _by_state(recount),
        "unerased": unerased,
        "repaired": repairing,
    }


def _recount(owner: Owner, head: Head) -> Counters:
    span = (ids.just_above(head.floor), head.newest)
    found = Counter(
        (entry.expires_at, head.state_of(entry))
        for shelf in Shelf
        for entry in inboxes.walk(owner, shelf, span, descending=False, first_page=1000)
        if head.shows(entry)
    )
    return Counters().plus((*bucket, amount) for bucket, amount in found.items())


def _by_state(counters: Counters) -> dict[str, int]:
    return {state.name.lower(): counters.count(state) for state in State}
