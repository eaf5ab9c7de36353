"""Writes to an inbox that happen together or not at all."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from bellpull.model.delivery.devices import Device
from bellpull.model.delivery.records import Delivery
from bellpull.model.inbox.counters import State
from bellpull.model.inbox.state import (
    Change,
    Entry,
    EpochEnd,
    Erasure,
    EventType,
    Folder,
    Head,
    IdempotencyRecord,
    KeyIndexItem,
)

# A transaction holds 100 items, one of them the head.
MAX_WRITES = 99
# Far below its 4 MB: with the index, this much takes a second of the partition's write rate.
_MAX_CHARACTERS = 250_000
MAX_KEPT_UNREAD = 50
"""The most that a read-all can leave unread."""


class Step(NamedTuple):
    """An entry as it was read and as it is to be; None where it does not exist."""

    before: Entry | None
    after: Entry | None

    @property
    def folder(self) -> Folder | None:
        """Where the entry ends up, if anywhere."""
        return self.after.folder if self.after else None

    @property
    def items(self) -> list[Entry]:
        """The entry, once for each shelf on which something is written or deleted."""
        return list({entry.folder: entry for entry in self if entry}.values())


class IndexChange(NamedTuple):
    """A pointer as it was read and as it is to be."""

    before: KeyIndexItem | None
    after: KeyIndexItem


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
    idempotency_records: tuple[IdempotencyRecord, ...] = ()
    index_changes: tuple[IndexChange, ...] = ()
    missing: tuple[str, ...] = ()
    """Ids that it takes to be on no shelf."""
    arrivals: tuple[Entry, ...] = ()
    """The new entries in order, even one that a later event of the same commit replaces."""
    deliveries: tuple[Delivery, ...] = ()
    device: Device | None = None
    """One that becomes this inbox's."""

    @property
    def written(self) -> list[Entry]:
        """The entries as it leaves them."""
        return [step.after for step in self.steps if step.after]

    @property
    def fits(self) -> bool:
        """Whether one transaction holds it."""
        others = (
            len(self.epoch_ends)
            + len(self.idempotency_records)
            + len(self.index_changes)
            + len(self.deliveries)
        )
        return fit(self.steps, beside=others + len(self.missing) * len(Folder))

    def then(self, later: "Commit") -> "Commit":
        """Take in the events that were decided on this commit's head."""
        # A transaction may name an item only once, so two steps of one entry become one.
        steps: dict[str, Step] = {}
        for step in self.steps + later.steps:
            entry_id = step.items[0].id
            steps[entry_id] = Step(steps.get(entry_id, step).before, step.after)
        index_changes: dict[str, IndexChange] = {}
        for index_change in self.index_changes + later.index_changes:
            index_changes[index_change.after.name] = IndexChange(
                index_changes.get(index_change.after.name, index_change).before, index_change.after
            )
        head = later.head._replace(
            revision=self.head.revision,
            changes=self.head.changes + later.head.changes,
            erasure=later.head.erasure or self.head.erasure,
            delivery_queues=tuple(
                dict.fromkeys(self.head.delivery_queues + later.head.delivery_queues)
            ),
        )
        return Commit(
            head,
            tuple(step for step in steps.values() if step.items),
            self.epoch_ends + later.epoch_ends,
            self.idempotency_records + later.idempotency_records,
            tuple(index_changes.values()),
            self.missing + later.missing,
            self.arrivals + later.arrivals,
            self.deliveries + later.deliveries,
        )


def revised(
    head: Head, *, version: int, changes: tuple[Change, ...] = (), erasure: Erasure | None = None
) -> Head:
    """Give the head that a commit writes."""
    return head._replace(
        revision=head.revision + 1,
        version=version,
        changes=changes,
        erasure=erasure,
        committed_at=head.clock,
        delivery_queues=(),
        unsettled=(),
    )


def event(head: Head, kind: EventType, steps: Sequence[Step] = (), **details: Any) -> Commit:
    """Make one event of some steps. The counters follow from the steps, so they cannot drift."""
    version = head.version + 1
    steps = [Step(before, after and after._replace(version=version)) for before, after in steps]
    old = [before for before, _ in steps if before]
    new = [after for _, after in steps if after]
    counted = [
        (entry, (entry.expires_at, head.state_of(entry), amount))
        for entries, amount in ((old, -1), (new, 1))
        for entry in entries
    ]
    unseen = [it for entry, it in counted if it[1] is State.UNREAD and not head.is_seen(entry)]
    head = head._replace(
        counters=head.counters.plus(it for _, it in counted), unseen=head.unseen.plus(unseen)
    )
    change = Change(
        kind,
        version,
        head.unread_count,
        ids=tuple(entry.id for entry in new or old),
        folder=new[0].folder if new else None,
        unread=bool(new) and not head.is_read(new[0]),
        unseen_count=head.unseen_count,
        until=new[0].snoozed_until if kind is EventType.SNOOZED else None,
        **details,
    )
    return Commit(revised(head, version=version, changes=(change,)), tuple(steps))
