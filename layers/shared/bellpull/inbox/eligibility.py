"""Finding the entry that a delivery now represents, and whether it should still be sent."""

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
    """A delivery, its entry, and the reason to skip it, if there is one."""

    delivery: Delivery
    entry: Entry | None
    reason: Reason | None


def decide(owner: Owner, waiting: Sequence[Delivery]) -> list[Decision]:
    """Decide on the deliveries of one queue, omitting any that it is too early to decide.

    If a delivery's entry has been replaced, the replacement's own delivery is included too, so that
    both are sent as one.
    """
    reads = (partial(_decide, owner, batch) for batch in batches(waiting, 100))
    return [it for read in reads for it in Inbox(owner).read(read)]


def _decide(owner: Owner, pending: list[Delivery], head: Head) -> list[Decision]:
    entries = {it.id: it for it in inboxes.read_visible(owner, head, [it.id for it in pending])}
    decisions = [_decision(head, it, entries[it.id]) for it in pending if it.id in entries]
    if not (missing := [it for it in pending if it.id not in entries]):
        return decisions
    names = {it.id: it.index_name or KeyIndexItem.for_woken(it.id) for it in missing}
    matches = inboxes.read_key_matches(owner, head, set(names.values()), settled=True)
    # A woken entry's email delivery is still stored under the entry's original id.
    successor_ids = {
        name: (it.entry.id, it.entry.first_id) for name, it in matches.items() if it.entry
    }
    channel = missing[0].queue.channel
    found = deliveries.read(keys.inbox(owner), channel, chain(*successor_ids.values()))
    for delivery in missing:
        name = names[delivery.id]
        own = next((found[it] for it in successor_ids.get(name, ()) if it in found), None)
        decisions += _follow_replacement(head, delivery, matches.get(name, KeyMatch()), own)
    return decisions


def _follow_replacement(
    head: Head, delivery: Delivery, match: KeyMatch, own: Delivery | None
) -> list[Decision]:
    """Decide on a delivery whose entry is missing. `own` is the replacement entry's delivery."""
    entry = rules.successor(delivery, match)
    if entry is None:
        return [Decision(delivery, None, "replaced" if match.entry else "gone")]
    decision, policy = _decision(head, delivery, entry), POLICIES[delivery.queue.channel]
    requested = policy.is_requested(contents.read(entry.content))
    if not (requested or policy.survives_replacement):
        return [decision._replace(reason="replaced")]
    if own is None or own.id == delivery.id:
        return [] if requested and not own and rules.is_new(head, entry.id) else [decision]
    if not own.is_pending or own.queue.is_critical > delivery.queue.is_critical:
        return [decision._replace(reason="replaced")]
    return [decision] if decision.reason else [decision, decision._replace(delivery=own)]


def _decision(head: Head, delivery: Delivery, entry: Entry) -> Decision:
    return Decision(delivery, entry, rules.skip_reason(head, delivery, entry))
