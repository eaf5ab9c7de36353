"""Finding the row that a dispatch now stands for, and whether that is still to go out."""

from collections.abc import Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

from bellpull.inbox.changing import Inbox
from bellpull.model.content import contents
from bellpull.model.delivery.policies import POLICIES
from bellpull.model.delivery.records import Delivery, Reason
from bellpull.model.inbox import delivery_rules as rules
from bellpull.model.inbox.batches import batches
from bellpull.model.inbox.state import Entry, Head, KeyIndexItem, KeyMatch, Owner
from bellpull.table import deliveries, inboxes, keys


class Decision(NamedTuple):
    """A dispatch, its row, and why that is not to go out, if it is not."""

    delivery: Delivery
    entry: Entry | None
    reason: Reason | None


def decide(owner: Owner, waiting: Sequence[Delivery]) -> list[Decision]:
    """Judge dispatches of one lane. One of which it is too early to tell is left out.

    The dispatch of a row that has replaced one of theirs comes too, so that both go as one.
    """
    reads = (partial(_decide, owner, batch) for batch in batches(waiting, 100))
    return [it for read in reads for it in Inbox(owner).read(read)]


def _decide(owner: Owner, waiting: list[Delivery], head: Head) -> list[Decision]:
    entries = {it.id: it for it in inboxes.read_visible(owner, head, [it.id for it in waiting])}
    decisions = [_decision(head, it, entries[it.id]) for it in waiting if it.id in entries]
    if not (missing := [it for it in waiting if it.id not in entries]):
        return decisions
    names = {it.id: it.index_name or KeyIndexItem.for_woken(it.id) for it in missing}
    matches = inboxes.read_key_matches(owner, head, set(names.values()), settled=True)
    # A row that has woken keeps its first id's mail.
    later = {name: (it.entry.id, it.entry.first_id) for name, it in matches.items() if it.entry}
    channel = missing[0].queue.channel
    found = deliveries.read(keys.inbox(owner), channel, chain(*later.values()))
    for delivery in missing:
        name = names[delivery.id]
        own = next((found[it] for it in later.get(name, ()) if it in found), None)
        decisions += _follow(head, delivery, matches.get(name, KeyMatch()), own)
    return decisions


def _follow(
    head: Head, delivery: Delivery, match: KeyMatch, own: Delivery | None
) -> list[Decision]:
    """Judge a dispatch whose entry is missing. `own` is that of the entry which has its place."""
    entry = rules.successor(delivery, match)
    if entry is None:
        return [Decision(delivery, None, "replaced" if match.entry else "gone")]
    decision, policy = _decision(head, delivery, entry), POLICIES[delivery.queue.channel]
    asks = policy.is_requested(contents.read(entry.content))
    if not (asks or policy.survives_replacement):
        return [decision._replace(reason="replaced")]
    if own is None or own.id == delivery.id:
        return [] if asks and not own and rules.is_new(head, entry.id) else [decision]
    if not own.is_pending or own.queue.is_critical > delivery.queue.is_critical:
        return [decision._replace(reason="replaced")]
    return [decision] if decision.reason else [decision, decision._replace(delivery=own)]


def _decision(head: Head, delivery: Delivery, entry: Entry) -> Decision:
    return Decision(delivery, entry, rules.skip_reason(head, delivery, entry))
