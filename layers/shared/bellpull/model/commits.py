"""Writes to an inbox that happen together or not at all."""

from collections.abc import Iterable
from typing import NamedTuple

from bellpull.model.state import Entry, EpochEnd, Head, Receipt

# A transaction holds 100 items, one of them the head.
MAX_WRITES = 99
# Far below its 4 MB: with the index, this much takes a second of the partition's write rate.
_MAX_CHARACTERS = 250_000


class Step(NamedTuple):
    """An entry as it was read and as it is to be; None where it does not exist."""

    before: Entry | None
    after: Entry | None

    @property
    def items(self) -> list[Entry]:
        """The entry, once for each shelf on which something is written or deleted."""
        return list({entry.shelf: entry for entry in self if entry}.values())


def fit(steps: Iterable[Step], *, beside: int = 0) -> bool:
    """Tell whether one transaction holds these steps, the head, and so many other items."""
    items = [entry for step in steps for entry in step.items]
    characters = sum(len(entry.content) for entry in items)
    return len(items) + beside <= MAX_WRITES and characters <= _MAX_CHARACTERS


class Commit(NamedTuple):
    """One or more events. It holds only on the head and the entries that it was decided on."""

    head: Head
    steps: tuple[Step, ...] = ()
    epoch_ends: tuple[EpochEnd, ...] = ()
    receipts: tuple[Receipt, ...] = ()

    @property
    def written(self) -> list[Entry]:
        """The entries as it leaves them."""
        return [step.after for step in self.steps if step.after]

    @property
    def fits(self) -> bool:
        """Whether one transaction holds it."""
        return fit(self.steps, beside=len(self.epoch_ends) + len(self.receipts))

    def then(self, later: "Commit") -> "Commit":
        """Take in the events that were decided on this commit's head."""
        # A transaction may name an item only once, so two steps of one entry become one.
        steps: dict[str, Step] = {}
        for step in self.steps + later.steps:
            entry_id = step.items[0].id
            steps[entry_id] = Step(steps.get(entry_id, step).before, step.after)
        head = later.head._replace(
            revision=self.head.revision,
            changes=self.head.changes + later.head.changes,
            erasure=later.head.erasure or self.head.erasure,
        )
        return Commit(
            head,
            tuple(step for step in steps.values() if step.items),
            self.epoch_ends + later.epoch_ends,
            self.receipts + later.receipts,
        )
