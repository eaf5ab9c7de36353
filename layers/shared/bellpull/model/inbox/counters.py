"""Counts of an inbox's notifications, by state and by expiry instant.

DynamoDB can delete expired items days late. Counting by expiry makes the badge drop at the right
instant without a write: a reader sums the buckets that have not expired.
"""

import json
import struct
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from enum import IntEnum
from itertools import accumulate, compress, pairwise
from typing import NamedTuple

from bellpull.model.times import DAY, HOUR, MINUTE, round_up

_WORD = 4


class State(IntEnum):
    """The state in which a notification is counted. The values are stored, so only append."""

    UNREAD = 0
    READ = 1
    TRASHED_UNREAD = 2
    TRASHED_READ = 3
    ARCHIVED = 4
    SNOOZED_UNREAD = 5
    SNOOZED_READ = 6


FIRST_STATES = 4
"""The number of states in storage format 1."""


def rounded_expiry(wanted: int, now: int) -> int:
    """Round an expiry up to a bucket. There are at most 61 by minute and 49 by hour, then daily."""
    lifetime = wanted - now
    step = MINUTE if lifetime <= HOUR else HOUR if lifetime <= 2 * DAY else DAY
    return round_up(wanted, step)


class Counters(NamedTuple):
    """A table with a row for each expiry minute, ascending, and a column for each state."""

    minutes: tuple[int, ...] = ()
    columns: tuple[tuple[int, ...], ...] = ((),) * len(State)

    def count(self, *states: State) -> int:
        return sum(sum(self.columns[state]) for state in states)

    @property
    def first_expiry(self) -> int | None:
        return self.minutes[0] * MINUTE if self.minutes else None

    @property
    def last_expiry(self) -> int:
        """When the last notification expires, or 0 if there are none."""
        return self.minutes[-1] * MINUTE if self.minutes else 0

    @property
    def width(self) -> int:
        """The number of columns to store. Those that format 1 lacks are stored only if needed."""
        return max((*(state + 1 for state in State if any(self.columns[state])), FIRST_STATES))

    def at(self, now: int) -> "Counters":
        """Return the counters without the buckets that have expired by `now`."""
        if not (expired := bisect_right(self.minutes, now // MINUTE)):
            return self
        return Counters(self.minutes[expired:], tuple(column[expired:] for column in self.columns))

    def plus(self, changes: Iterable[tuple[int, State, int]]) -> "Counters":
        """Return the counters with each (expiry, state, amount) added."""
        minutes, columns = list(self.minutes), list(map(list, self.columns))
        touched = set()
        for expires_at, state, amount in changes:
            row = bisect_left(minutes, minute := expires_at // MINUTE)
            if minutes[row : row + 1] != [minute]:
                minutes.insert(row, minute)
                for column in columns:
                    column.insert(row, 0)
            # Only an external edit to the table could take a count below zero.
            columns[state][row] = max(0, columns[state][row] + amount)
            touched.add(minute)
        for minute in touched:
            row = bisect_left(minutes, minute)
            if not any(column[row] for column in columns):
                for column in (minutes, *columns):
                    del column[row]
        return Counters(tuple(minutes), tuple(map(tuple, columns)))

    def all_read(self) -> "Counters":
        """Return the counters with every unread notification in the main list counted as read."""
        unread, read, *others = self.columns
        merged = tuple(map(sum, zip(unread, read, strict=True)))
        return Counters(self.minutes, ((0,) * len(unread), merged, *others))

    def pack(self) -> bytes:
        """Serialize compactly, so that a head with 90 days of rows fits in one write unit.

        The first byte is the number of columns. The rest is deflated: the gaps between the minutes,
        then each column, as little-endian 32-bit words, with all first bytes before all second
        bytes and so on. That order puts the zeros together.
        """
        gaps = [later - earlier for earlier, later in pairwise((0, *self.minutes))]
        columns = self.columns[: self.width]
        numbers = [number for column in (gaps, *columns) for number in column]
        words = struct.pack(f"<{len(numbers)}I", *numbers)
        planes = b"".join(words[place::_WORD] for place in range(_WORD))
        return bytes([len(columns)]) + zlib.compress(planes)

    @classmethod
    def unpack(cls, packed: bytes) -> "Counters":
        planes = zlib.decompress(packed[1:])
        size = len(planes) // _WORD
        words = bytearray(len(planes))
        for place in range(_WORD):
            words[place::_WORD] = planes[place * size : (place + 1) * size]
        numbers = struct.unpack(f"<{size}I", words)
        width = packed[0] + 1
        rows = size // width
        gaps, *columns = (numbers[index * rows : (index + 1) * rows] for index in range(width))
        columns += [(0,) * rows] * (len(State) - len(columns))
        return cls(tuple(accumulate(gaps)), tuple(columns))

    def pack_part(self, part: "Counters") -> bytes:
        """Serialize the counts of a subset of the unread, relative to these counters.

        The format is deflated JSON: one number for each row of this table, where -1 means all of
        the row's unread. It takes only a few bytes, because most rows have none or all in the
        subset.
        """
        subset = dict(zip(part.minutes, part.columns[State.UNREAD], strict=True))
        rows = zip(self.minutes, self.columns[State.UNREAD], strict=True)
        numbers = [
            -1 if subset.get(minute) == unread else subset.get(minute, 0) for minute, unread in rows
        ]
        return zlib.compress(json.dumps(numbers).encode())

    def unpack_part(self, packed: bytes) -> "Counters":
        """Deserialize the result of `pack_part`, which must come from these same counters."""
        numbers = json.loads(zlib.decompress(packed))
        rows = zip(self.columns[State.UNREAD], numbers, strict=True)
        counts = tuple([unread if it < 0 else it for unread, it in rows if it])
        minutes = tuple(compress(self.minutes, numbers))
        return Counters(minutes, (counts, *[(0,) * len(minutes)] * (len(State) - 1)))
