"""Answers (button presses) that are waiting to be published to the event bus.

Each is a copy that is written in the answer's own commit, and deleted once the bus has accepted it.
So the answer survives whatever happens to the notification or to its user.
"""

from collections.abc import Iterable

from bellpull.model.inbox.commits import Commit
from bellpull.model.inbox.state import Change, Entry, EventType, Owner
from bellpull.model.times import DAY
from bellpull.runtime import settings
from bellpull.table import calls, inbox_items, keys

# Longer than a job can wait in its queue and then in the dead-letter queue, 14 days each.
_LIFETIME = 30 * DAY


def publishes(event: EventType) -> bool:
    """Return whether the stack publishes events of this type to the bus."""
    return not {"*", event.type}.isdisjoint(settings.listed("PUBLISHED_EVENTS"))


def writes(partition: str, commit: Commit) -> list[calls.Write]:
    """Build the write that copies a commit's answer, if the commit has one to publish."""
    return [
        calls.put(
            keys.answer(partition, change.version),
            inbox_items.from_answer(change, entry, commit.head.clock + _LIFETIME),
        )
        for change in commit.head.changes
        if change.event is EventType.ANSWERED and publishes(change.event)
        for entry in commit.written
        if entry.id in change.ids
    ]


def read(owner: Owner, version: int) -> Entry | None:
    """Read the copy of the entry that was saved with the answer at this inbox version."""
    item = calls.get(keys.answer(keys.inbox(owner), version))
    return inbox_items.to_answer(item)[1] if item else None


def read_all(owner: Owner) -> list[Change]:
    """Read a user's answers that have not been published yet."""
    items = calls.starting_with(keys.inbox(owner), keys.ANSWERS)
    return [inbox_items.to_answer(item)[0] for item in items]


def delete(owner: Owner, versions: Iterable[int]) -> None:
    """Delete the copies of answers that the bus has accepted."""
    for version in versions:
        calls.write(calls.delete(keys.answer(keys.inbox(owner), version)))
