"""Reading many entries against one head, within limits, and detecting when the two disagree."""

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
_MAX_ENTRIES_TO_REREAD = 1000
_ADVICE = (
    "Narrow it with unread_only=true or include_deleted=only, or keep the default order and page "
    "by cursor, without a total."
)
_by_id = attrgetter("id")

Result = TypeVar("Result")


def consistently(owner: Owner, read: Callable[["Snapshot"], Result]) -> Result:
    """Call `read`, and retry if a commit landed between reading the head and the entries.

    If commits keep landing, or the read is too large to repeat, the last result is returned. That
    result is newer than its version, never older, and the events after that version bring a client
    to the same state.

    A read that is known to be older than its head is always retried. So is a read that overlapped a
    read-all, which moves the entries that it leaves unread to another range of the index.
    """
    attempts = count(1)

    def attempt() -> Result:
        number, snapshot = next(attempts), Snapshot(owner, inboxes.read_head(owner).at(clock.now()))
        result = read(snapshot)
        if snapshot.torn:
            is_last = snapshot.entries_read > _MAX_ENTRIES_TO_REREAD or number >= _ATTEMPTS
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
        """Raise `QueryTooBroad` now if a full walk of these states would exceed `MAX_READ`."""
        self.require_within(sum(self.head.counters.count(*held) for _, held in _ranges(states)))

    @staticmethod
    def require_within(entries: int, *, advice: str = _ADVICE) -> None:
        """Raise `QueryTooBroad` if this number of entries exceeds `MAX_READ`."""
        if entries > MAX_READ:
            raise QueryTooBroad(f"This would read more than {MAX_READ:,} notifications. {advice}")

    def pick(self, wanted: Collection[str], states: Collection[State]) -> list[Entry]:
        """Read entries by id, and return those that are in these states."""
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
        """Iterate over the entries in these states in id order, reading pages only as needed."""
        head = self.head
        low, high = ids.just_above(max(head.watermark, newer_than)), head.newest
        if beyond and descending:
            high = min(high, ids.just_below(beyond))
        elif beyond:
            low = max(low, ids.just_above(beyond))
        if not head.counters.count(*states):
            return iter(())
        walks = [
            self._walk_range(folder, range_states, (low, high), descending, first_page)
            for folder, range_states in _ranges(states)
        ]
        entries = walks[0]
        if len(walks) > 1:
            # An entry that moves between two reads would appear in both folders.
            merged = heapq.merge(*walks, key=_by_id, reverse=descending)
            entries = (next(same) for _, same in groupby(merged, _by_id))
        return (entry for entry in entries if head.state_of(entry) in states)

    def _walk_range(
        self,
        folder: Folder,
        states: set[State],
        span: tuple[str, str],
        descending: bool,
        first_page: int,
    ) -> Iterator[Entry]:
        head, recent = self.head, RecentCommits(self.head)
        unread_only = states == {State.UNREAD}
        entries = inboxes.walk(
            self.owner,
            head.epoch if unread_only else folder,
            span,
            descending=descending,
            first_page=first_page,
        )
        awaited = sorted(
            recent.within(folder, span, unread_only=unread_only), reverse=not descending
        )
        remaining = head.counters.count(*states)
        for number, entry in enumerate(entries if remaining else (), 1):
            # Once every counted entry is found, the rest are expired and not worth another call.
            if remaining <= 0 and number >= first_page and not head.shows(entry):
                break
            if awaited and ids.instant_of(entry.id) == awaited[-1]:
                awaited.pop()
            missed_one = awaited and (ids.instant_of(entry.id) < awaited[-1]) is descending
            if missed_one or recent.is_ahead_of(entry.id, entry):
                raise StaleRead
            self.torn |= entry.version > head.version
            self._count_toward_limits(entry)
            if head.shows(entry):
                # An entry that a later commit moved here must not displace the last counted one.
                remaining -= entry.version <= head.version
                yield entry
        if remaining > 0 and awaited:
            raise StaleRead
        self.torn |= bool(remaining) and span == (ids.just_above(head.watermark), head.newest)

    def _count_toward_limits(self, entry: Entry) -> None:
        self.entries_read += entry.expires_at > self.head.clock
        self.require_within(self.entries_read)
        self._bytes_read += len(entry.content.encode())
        if self._bytes_read > MAX_READ_BYTES:
            raise QueryTooBroad(f"This would read more than 32 MiB of notifications. {_ADVICE}")


def _ranges(states: Collection[State]) -> list[tuple[Folder, set[State]]]:
    """Return the ranges to read for these states, each with all the states that it contains."""
    ranges = []
    for folder, folder_states in FOLDER_STATES.items():
        if wanted := set(folder_states).intersection(states):
            ranges.append((folder, wanted if wanted == {State.UNREAD} else set(folder_states)))
    return ranges
