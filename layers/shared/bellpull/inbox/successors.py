"""Finding the row that a dispatch now stands for, and whether that is still to go out."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from bellpull.inbox.changing import Inbox
from bellpull.model import contents
from bellpull.model import dispatches as rules
from bellpull.model.batches import batches
from bellpull.model.state import Dispatch, Entry, Head, Owner, Pointer, Reason, Subject
from bellpull.runtime import clock
from bellpull.table import dispatches, inboxes, keys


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
    subjects = inboxes.read_subjects(owner, head, set(names.values()))
    later = [it.entry.id for it in subjects.values() if it.entry]
    their_own = dispatches.read(keys.inbox(owner), missing[0].lane.channel, later)
    if len(later) < len(set(names.values())):
        inboxes.confirm(owner, head)
    for dispatch in missing:
        subject = subjects.get(names[dispatch.id], Subject())
        verdicts += _follow(
            head, dispatch, subject, subject.entry and their_own.get(subject.entry.id)
        )
    return verdicts


def _follow(
    head: Head, dispatch: Dispatch, subject: Subject, own: Dispatch | None
) -> list[Verdict]:
    """Judge a dispatch whose entry is missing. `own` is that of the entry which has its place."""
    entry = rules.successor(dispatch, subject)
    if entry is None:
        reason: Reason = "replaced" if subject.entry else "gone"
        return [] if rules.is_new(head, dispatch.id) else [Verdict(dispatch, None, reason)]
    if own is None:
        asks = dispatch.lane.channel in contents.channels(contents.read(entry.content))
        return [] if asks and rules.is_new(head, entry.id) else [_verdict(head, dispatch, entry)]
    if own.lane is not dispatch.lane or not own.is_in_lane:
        return [Verdict(dispatch, entry, "replaced")]
    verdict = _verdict(head, dispatch, entry)
    return [verdict] if verdict.reason else [verdict, verdict._replace(dispatch=own)]


def _verdict(head: Head, dispatch: Dispatch, entry: Entry) -> Verdict:
    return Verdict(dispatch, entry, rules.judge(head, dispatch, entry))
