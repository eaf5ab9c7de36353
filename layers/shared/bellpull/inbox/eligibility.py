"""Finding the row that a dispatch now stands for, and whether that is still to go out."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from bellpull.inbox.changing import Inbox
from bellpull.model.content import contents
from bellpull.model.delivery.records import Dispatch, Reason
from bellpull.model.inbox import delivery_rules as rules
from bellpull.model.inbox.batches import batches
from bellpull.model.inbox.state import Entry, Head, Owner, Pointer, Subject
from bellpull.runtime import clock
from bellpull.table import deliveries, inboxes, keys


class Verdict(NamedTuple):
    """A dispatch, its row, and why that is not to go out, if it is not."""

    dispatch: Dispatch
    entry: Entry | None
    reason: Reason | None


def judge(owner: Owner, waiting: Sequence[Dispatch]) -> list[Verdict]:
    """Judge dispatches of one lane. One of which it is too early to tell is left out.

    The dispatch of a row that has replaced one of theirs comes too, so that both go as one.
    """
    verdicts = []
    for batch in batches(waiting, 100):
        for _ in clock.attempts():
            with suppress(inboxes.Lagging):
                verdicts += _judge(owner, Inbox(owner).head(), batch)
                break
    return verdicts


def _judge(owner: Owner, head: Head, waiting: list[Dispatch]) -> list[Verdict]:
    entries = {it.id: it for it in inboxes.read_shown(owner, head, [it.id for it in waiting])}
    verdicts = [_verdict(head, it, entries[it.id]) for it in waiting if it.id in entries]
    if not (missing := [it for it in waiting if it.id not in entries]):
        return verdicts
    names = {it.id: it.pointer or Pointer.for_woken(it.id) for it in missing}
    subjects = inboxes.read_subjects(owner, head, set(names.values()), settled=True)
    # A row that has woken keeps its first id's mail.
    later = {name: (it.entry.id, it.entry.first_id) for name, it in subjects.items() if it.entry}
    channel = missing[0].lane.channel
    found = deliveries.read(keys.inbox(owner), channel, chain(*later.values()))
    for dispatch in missing:
        name = names[dispatch.id]
        own = next((found[it] for it in later.get(name, ()) if it in found), None)
        verdicts += _follow(head, dispatch, subjects.get(name, Subject()), own)
    return verdicts


def _follow(
    head: Head, dispatch: Dispatch, subject: Subject, own: Dispatch | None
) -> list[Verdict]:
    """Judge a dispatch whose entry is missing. `own` is that of the entry which has its place."""
    entry = rules.successor(dispatch, subject)
    if entry is None:
        return [Verdict(dispatch, None, "replaced" if subject.entry else "gone")]
    verdict, channel = _verdict(head, dispatch, entry), dispatch.lane.channel
    asks = channel in contents.channels(contents.read(entry.content))
    # No push is a sender's choice, while no mail is only the default.
    if channel == "push" and not asks:
        return [verdict._replace(reason="replaced")]
    if own is None or own.id == dispatch.id:
        return [] if asks and not own and rules.is_new(head, entry.id) else [verdict]
    if not own.is_in_lane or own.lane.is_critical > dispatch.lane.is_critical:
        return [verdict._replace(reason="replaced")]
    return [verdict] if verdict.reason else [verdict, verdict._replace(dispatch=own)]


def _verdict(head: Head, dispatch: Dispatch, entry: Entry) -> Verdict:
    return Verdict(dispatch, entry, rules.judge(head, dispatch, entry))
