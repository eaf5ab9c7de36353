"""An operator's audit of an inbox: recount its items, and find work whose retries ran out."""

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
    """The head's counters and a recount of the items, each by state, and any unfinished work."""

    consistent: bool
    counters: dict[str, int]
    recount: dict[str, int]
    unerased: bool
    """Whether cleared items are still in the table, as they are for a while after a clear-all."""
    overdue: int
    """How many snoozed notifications should have woken."""
    unpublished: int
    """How many answers have not yet been published to the event bus."""
    unsent: list[str]
    """The email and web push queues in which a delivery has been due for over an hour."""
    repaired: bool


class _Totals(NamedTuple):
    counters: Counters
    unseen: Counters

    def by_state(self) -> dict[str, int]:
        states = {state.name.lower(): self.counters.count(state) for state in State}
        return states | {"unseen": self.unseen.count(State.UNREAD)}


def check(owner: Owner, *, repair: bool) -> Findings:
    """Recount an inbox, and optionally repair it. The recount repeats if the inbox changes.

    A difference just after a commit may only mean that the commit's writes are not readable yet.
    The difference counts only if it is still there after `IN_FLIGHT`.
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
    due_at = {
        queue: follow_up.wait_of(head, queue, oldest.id).until
        for queue in (*policies.queues(critical=False), *policies.queues(critical=True))
        if (oldest := next(deliveries.walk_queue(partition, queue, first_page=1), None))
    }
    unsent = [str(queue) for queue, until in due_at.items() if until + _SENT_WITHIN < head.clock]
    if repair:
        now = head.clock
        timers.set_all(follow_up.check_job(partition, it, at=now, through=now) for it in due_at)
        # There is no way to see whether a snooze still has its timer, and a duplicate is harmless.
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
    """Count all entries. Also return when each snooze ends, by entry id."""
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
