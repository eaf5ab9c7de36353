"""Tasks that take turns. Only the simulated clock decides whose turn it is."""

import heapq
from collections import deque
from dataclasses import dataclass, field
from itertools import count

from greenlet import getcurrent, greenlet


class Violation(BaseException):
    """A promise is broken. No `except Exception` of the layer's can swallow it."""


def require(holds, *words):
    if not holds:
        raise Violation(" ".join(map(str, words)))


@dataclass
class Process:
    """One invocation of a function."""

    function: str
    name: str
    started: int
    ends: int
    skew: int
    intent: object
    """The caller's request, or the worker's jobs."""
    dead: bool = False


class Task(greenlet):
    """A caller, a part of AWS, or one of a process's threads."""

    process = None
    intent = None
    busy_until = 0
    unrecorded = ()
    """The mail or push that it has sent since its last write."""


@dataclass
class Tasks:
    now: int
    trace: deque = field(default_factory=lambda: deque(maxlen=20_000))

    def __post_init__(self):
        self._hub, self._agenda, self._order = getcurrent(), [], count()

    def later(self, wait, effect, *arguments):
        """Have something happen that takes no time."""
        heapq.heappush(self._agenda, (self.now + wait, next(self._order), effect, arguments))

    def spawn(self, work, *arguments, after=0):
        task = Task(work, parent=self._hub)
        self.later(after, task.switch, *arguments)
        return task

    def pause(self, wait):
        self.later(wait, getcurrent().switch)
        self._hub.switch()

    def side_by_side(self, work, items):
        """Give the results in order. Once all have ended, raise the first failure if any."""
        parent, outcomes = getcurrent(), {}

        def one(index):
            try:
                outcomes[index] = work(items[index]), None
            except Violation:
                raise
            except BaseException as failure:  # noqa: BLE001 - the parent raises it
                outcomes[index] = None, failure
            if len(outcomes) == len(items):
                self.later(0, parent.switch)

        for index in range(len(items)):
            self.spawn(one, index).process = parent.process
        if items:
            self._hub.switch()
        for _, (_, failure) in sorted(outcomes.items()):
            if failure:
                raise failure
        return [outcomes[index][0] for index in range(len(items))]

    def run(self, main):
        """Run until this task ends."""
        task = self.spawn(main)
        while not task.dead:
            self.now, _, effect, arguments = heapq.heappop(self._agenda)
            effect(*arguments)

    def tell(self):
        """The trace, with the table's calls of only the last process that made any."""
        last = next((name for _, name, words in reversed(self.trace) if words[0] == "calls"), "")
        return [
            f"{(at - self.now) / 1000:12.3f} {name:28} {' '.join(map(str, words))}"
            for at, name, words in self.trace
            if words[0] != "calls" or name == last
        ]

    def note(self, *words):
        process = getattr(getcurrent(), "process", None)
        self.trace.append((self.now, process.name if process else "", words))
