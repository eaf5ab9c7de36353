"""How many notifications an inbox holds, by state and by the instant at which they expire.

DynamoDB deletes expired items days late. Counting by expiry makes the badge drop at the right
instant with no write at all: a reader sums the buckets that have not passed.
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
    """Where a notification is counted. The values are stored: add to the end only."""

    UNREAD = 0
    READ = 1
    TRASHED_UNREAD = 2
    TRASHED_READ = 3
    ARCHIVED = 4
    SNOOZED_UNREAD = 5
    SNOOZED_READ = 6


FIRST_STATES = 4
"""How many states format 1 has."""


def rounded_expiry(wanted: int, now: int) -> int:
    """Round an expiry up to a bucket: at most 61 by the minute, 49 by the hour, then daily."""
    lifetime = wanted - now
    step = MINUTE if lifetime <= HOUR else HOUR if lifetime <= 2 * DAY else DAY
    return round_up(wanted, step)


class Counters(NamedTuple):
    """A table with a row for each expiry minute, ascending, and a column for each state."""

    minutes: tuple[int, ...] = ()
    columns: tuple[tuple[int, ...], ...] = ((),) * len(State)

    def count(self, *states: State) -> int:
        """Count the notifications in these states."""
        return sum(sum(self.columns[state]) for state in states)

    @property
    def first_expiry(self) -> int | None:
        """When the next notification expires."""
        return self.minutes[0] * MINUTE if self.minutes else None

    @property
    def last_expiry(self) -> int:
        """When the last notification expires."""
        return self.minutes[-1] * MINUTE if self.minutes else 0

    @property
    def width(self) -> int:
        """How many columns have to be stored. Those that format 1 lacks are only while in use."""
        return max((*(state + 1 for state in State if any(self.columns[state])), FIRST_STATES))

    def at(self, now: int) -> "Counters":
        """Drop what has expired by now."""
        if not (passed := bisect_right(self.minutes, now // MINUTE)):
            return self
        return Counters(self.minutes[passed:], tuple(column[passed:] for column in self.columns))

    def plus(self, changes: Iterable[tuple[int, State, int]]) -> "Counters":
        """Add each (expiry, state, amount)."""
        minutes, columns = list(self.minutes), list(map(list, self.columns))
        touched = set()
        for expires_at, state, amount in changes:
            row = bisect_left(minutes, minute := expires_at // MINUTE)
            if minutes[row : row + 1] != [minute]:
                minutes.insert(row, minute)
                for column in columns:
                    column.insert(row, 0)
            # Only an edit to the table from outside could take a count below zero.
            columns[state][row] = max(0, columns[state][row] + amount)
            touched.add(minute)
        for minute in touched:
            row = bisect_left(minutes, minute)
            if not any(column[row] for column in columns):
                for column in (minutes, *columns):
                    del column[row]
        return Counters(tuple(minutes), tuple(map(tuple, columns)))

    def all_read(self) -> "Counters":
        """Count every unread notification of the main list as read."""
        unread, read, *others = self.columns
        merged = tuple(map(sum, zip(unread, read, strict=True)))
        return Counters(self.minutes, ((0,) * len(unread), merged, *others))

    def pack(self) -> bytes:
        """Make 90 days of rows small enough for the head to stay within one write unit.

        One byte gives the number of columns. The rest is deflated: the gaps between the minutes,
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
        """Undo `pack`."""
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
        """Pack a count of some of the unread, in a few bytes: most rows have none or all of them.

        It is deflated JSON, with a number for each of this table's rows, and -1 for all.
        """
        own = dict(zip(part.minutes, part.columns[State.UNREAD], strict=True))
        rows = zip(self.minutes, self.columns[State.UNREAD], strict=True)
        numbers = [
            -1 if own.get(minute) == unread else own.get(minute, 0) for minute, unread in rows
        ]
        return zlib.compress(json.dumps(numbers).encode())

    def unpack_part(self, packed: bytes) -> "Counters":
        """Undo `pack_part`."""
        numbers = json.loads(zlib.decompress(packed))
        rows = zip(self.columns[State.UNREAD], numbers, strict=True)
        counts = tuple([unread if it < 0 else it for unread, it in rows if it])
        minutes = tuple(compress(self.minutes, numbers))
        return Counters(minutes, (counts, *[(0,) * len(minutes)] * (len(State) - 1)))
