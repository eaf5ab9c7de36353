"""Recounting an inbox from its items, and finding work that was given up on, for an operator."""

from collections import Counter
from typing import NamedTuple

from typing_extensions import TypedDict

from bellpull.inbox import follow_up
from bellpull.inbox.changing import Inbox
from bellpull.model import ids
from bellpull.model.delivery import policies
from bellpull.model.inbox import rules
from bellpull.model.inbox.counters import Counters, State
from bellpull.model.inbox.state import IN_FLIGHT, Folder, Head, Owner
from bellpull.model.times import HOUR, SECOND
from bellpull.runtime import clock, queues, timers
from bellpull.table import answers, deliveries, inboxes, keys

_WAKES_WITHIN = 90 * SECOND
_SENT_WITHIN = HOUR


class Findings(TypedDict):
    """What the head says beside what the items say, each by state."""

    consistent: bool
    counters: dict[str, int]
    recount: dict[str, int]
    unerased: bool
    """Whether cleared items are still in the table, as they are for a while after a clear-all."""
    overdue: int
    """How many snoozed notifications should have woken."""
    unpublished: int
    """How many answers the event bus has yet to take."""
    unsent: list[str]
    """The lanes of mail and web push in which something has been due for an hour."""
    repaired: bool


class _Totals(NamedTuple):
    counters: Counters
    unseen: Counters

    def by_state(self) -> dict[str, int]:
        states = {state.name.lower(): self.counters.count(state) for state in State}
        return states | {"unseen": self.unseen.count(State.UNREAD)}


def check(owner: Owner, *, repair: bool) -> Findings:
    """Recount. A recount during which the inbox changed proves nothing, and is made again.

    Nor does a difference just after a commit, which may not have reached its items. It is believed
    when it is still there after the time that that can take.
    """
    inbox, suspected = Inbox(owner), None
    for _ in clock.attempts():
        head = inbox.head()
        stored, (found, snoozes) = _Totals(head.counters, head.unseen), _recount(owner, head)
        difference = [it - stored.by_state()[name] for name, it in found.by_state().items()]
        if found != stored and head.is_fresh and difference != suspected:
            if inbox.head().revision == head.revision:
                suspected = difference
                clock.sleep(IN_FLIGHT / SECOND)
            continue
        unerased = inboxes.has_cleared_items(owner, head.watermark)
        repairing = repair and (found != stored or unerased)
        if repairing and inboxes.commit(owner, rules.repair(head, *found)):
            break
        if not repairing and inbox.head().revision == head.revision:
            break
    overdue = sum(until + _WAKES_WITHIN < head.clock for until in snoozes.values())
    unpublished = answers.read_all(owner)
    partition = keys.inbox(owner)
    waiting = {
        queue: follow_up.wait_of(head, queue, oldest.id).until
        for queue in (*policies.queues(critical=False), *policies.queues(critical=True))
        if (oldest := next(deliveries.walk_queue(partition, queue, first_page=1), None))
    }
    unsent = [str(queue) for queue, until in waiting.items() if until + _SENT_WITHIN < head.clock]
    if repair:
        now = head.clock
        timers.set_all(follow_up.check_job(partition, it, at=now, through=now) for it in waiting)
        # Nothing shows whether a snooze still has its timer, and a second does no harm.
        timers.set_all(follow_up.wake_job(partition, *it) for it in snoozes.items())
        queues.send(follow_up.publish_job(owner, 0, [answer]) for answer in unpublished)
    return {
        "consistent": found == stored,
        "counters": stored.by_state(),
        "recount": found.by_state(),
        "unerased": unerased,
        "overdue": overdue,
        "unpublished": len(unpublished),
        "unsent": unsent,
        "repaired": repairing or (repair and bool(overdue or unpublished or unsent)),
    }


def _recount(owner: Owner, head: Head) -> tuple[_Totals, dict[str, int]]:
    """Count all entries. Give the end of each snooze too, by id."""
    span = (ids.just_above(head.watermark), head.newest)
    counted, unseen = Counter[tuple[int, State]](), Counter[tuple[int, State]]()
    snoozes = {}
    for folder in Folder:
        entries = inboxes.walk(owner, folder, span, descending=False, first_page=1000)
        for entry in filter(head.shows, entries):
            bucket = entry.expires_at, head.state_of(entry)
            counted[bucket] += 1
            unseen[bucket] += folder is Folder.LIVE and not head.is_seen(entry)
            if entry.snoozed_until:
                snoozes[entry.id] = entry.snoozed_until
    tables = (Counters().plus((*at, n) for at, n in it.items()) for it in (counted, unseen))
    return _Totals(*tables), snoozes
