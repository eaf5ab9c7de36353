"""Reading many entries under one head, within limits, and noticing when the two disagree."""

import heapq
from collections.abc import Callable, Collection, Iterator
from itertools import count, groupby
from operator import attrgetter
from typing import TypeVar

from bellpull.inbox.rendering import Renderer
from bellpull.model import ids
from bellpull.model.errors import QueryTooBroad
from bellpull.model.inbox.counters import State
from bellpull.model.inbox.lag import RecentCommits
from bellpull.model.inbox.state import FOLDER_STATES, Entry, Folder, Head, Owner
from bellpull.runtime import clock
from bellpull.table import inboxes, stale_reads
from bellpull.table.stale_reads import StaleRead

MAX_READ = 20_000
MAX_READ_BYTES = 32 * 2**20

_ATTEMPTS = 3
_WORTH_REPEATING = 1000
_NARROW = (
    "Narrow it with unread_only=true or include_deleted=only, or keep the default order and page "
    "by cursor, without a total."
)
_by_id = attrgetter("id")

Result = TypeVar("Result")


def consistently(owner: Owner, read: Callable[["Snapshot"], Result]) -> Result:
    """Read, and read again if a commit got between the head and the entries.

    If commits keep doing so the last answer stands. It is then newer than its version, never
    older, and the events that follow that version bring a client to the same state. So a read
    that is known to be older is repeated for as long as that takes. So is one that a read-all has
    crossed, since that moves what it leaves unread to another range of the index.
    """
    numbers = count(1)

    def attempt() -> Result:
        number, snapshot = next(numbers), Snapshot(owner, inboxes.read_head(owner).at(clock.now()))
        result = read(snapshot)
        if snapshot.torn:
            is_last = snapshot.entries_read > _WORTH_REPEATING or number >= _ATTEMPTS
            if not is_last or inboxes.read_head(owner, settled=True).epoch != snapshot.head.epoch:
                raise StaleRead
        return result

    return stale_reads.retry(attempt)


class Snapshot:
    """An inbox as of one head."""

    def __init__(self, owner: Owner, head: Head) -> None:
        self.owner = owner
        self.head = head
        self.renderer = Renderer(owner, head)
        self.torn = False
        self.entries_read = 0
        self._bytes_read = 0

    def require_readable(self, states: Collection[State]) -> None:
        """Refuse at once if a walk through all of these states could not reach its end."""
        self.require_within(sum(self.head.counters.count(*held) for _, held in _ranges(states)))

    @staticmethod
    def require_within(entries: int, *, advice: str = _NARROW) -> None:
        """Refuse to read this many entries, if they are too many."""
        if entries > MAX_READ:
            raise QueryTooBroad(f"This would read more than {MAX_READ:,} notifications. {advice}")

    def pick(self, wanted: Collection[str], states: Collection[State]) -> list[Entry]:
        """Read entries by id."""
        entries = inboxes.read_visible(self.owner, self.head, wanted)
        self.torn |= any(it.version > self.head.version for it in entries)
        return [entry for entry in entries if self.head.state_of(entry) in states]

    def walk(
        self,
        states: Collection[State],
        *,
        descending: bool = True,
        beyond: str | None = None,
        newer_than: str = "",
        first_page: int = 1000,
    ) -> Iterator[Entry]:
        """Walk the entries in these states by id, reading only as far as the caller goes."""
        head = self.head
        low, high = ids.just_above(max(head.watermark, newer_than)), head.newest
        if beyond and descending:
            high = min(high, ids.just_below(beyond))
        elif beyond:
            low = max(low, ids.just_above(beyond))
        if not head.counters.count(*states):
            return iter(())
        walks = [
            self._walk_range(folder, held, (low, high), descending, first_page)
            for folder, held in _ranges(states)
        ]
        entries = walks[0]
        if len(walks) > 1:
            # An entry that moves between two reads would be on both shelves.
            merged = heapq.merge(*walks, key=_by_id, reverse=descending)
            entries = (next(same) for _, same in groupby(merged, _by_id))
        return (entry for entry in entries if head.state_of(entry) in states)

    def _walk_range(
        self,
        folder: Folder,
        held: set[State],
        span: tuple[str, str],
        descending: bool,
        first_page: int,
    ) -> Iterator[Entry]:
        head, expected = self.head, RecentCommits(self.head)
        unread_only = held == {State.UNREAD}
        entries = inboxes.walk(
            self.owner,
            head.epoch if unread_only else folder,
            span,
            descending=descending,
            first_page=first_page,
        )
        awaited = sorted(
            expected.within(folder, span, unread_only=unread_only), reverse=not descending
        )
        left = head.counters.count(*held)
        for number, entry in enumerate(entries if left else (), 1):
            # Once all that the head counts is found, the rest is expired and not worth a call.
            if left <= 0 and number >= first_page and not head.shows(entry):
                break
            if awaited and ids.instant_of(entry.id) == awaited[-1]:
                awaited.pop()
            passed_one = awaited and (ids.instant_of(entry.id) < awaited[-1]) is descending
            if passed_one or expected.is_ahead_of(entry.id, entry):
                raise StaleRead
            self.torn |= entry.version > head.version
            self._charge(entry)
            if head.shows(entry):
                # One that a later commit has brought here must not crowd out the last.
                left -= entry.version <= head.version
                yield entry
        if left > 0 and awaited:
            raise StaleRead
        self.torn |= bool(left) and span == (ids.just_above(head.watermark), head.newest)

    def _charge(self, entry: Entry) -> None:
        self.entries_read += entry.expires_at > self.head.clock
        self.require_within(self.entries_read)
        self._bytes_read += len(entry.content.encode())
        if self._bytes_read > MAX_READ_BYTES:
            raise QueryTooBroad(f"This would read more than 32 MiB of notifications. {_NARROW}")


def _ranges(states: Collection[State]) -> list[tuple[Folder, set[State]]]:
    """Give the ranges to read for these states, each with all the states that it holds."""
    ranges = []
    for folder, held in FOLDER_STATES.items():
        if wanted := set(held).intersection(states):
            ranges.append((folder, wanted if wanted == {State.UNREAD} else set(held)))
    return ranges
