"""Commits: the writes to an inbox that are applied in one transaction."""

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
# Far below a transaction's 4 MB limit. Including the index, this much content uses one second of
# the partition's write capacity.
_MAX_CHARACTERS = 250_000
MAX_KEPT_UNREAD = 50
"""The maximum number of entries that a read-all can leave unread."""


class Step(NamedTuple):
    """An entry before and after a commit. None means that the entry does not exist."""

    before: Entry | None
    after: Entry | None

    @property
    def folder(self) -> Folder | None:
        """The entry's folder after the commit, or None if it is permanently deleted."""
        return self.after.folder if self.after else None

    @property
    def items(self) -> list[Entry]:
        """The entry, once for each folder in which an item is written or deleted."""
        return list({entry.folder: entry for entry in self if entry}.values())


class IndexChange(NamedTuple):
    """A key index item before and after a commit."""

    before: KeyIndexItem | None
    after: KeyIndexItem


def fit(steps: Iterable[Step], *, beside: int = 0) -> bool:
    """Return whether these steps, the head and `beside` other items fit in one transaction."""
    items = [entry for step in steps for entry in step.items]
    characters = sum(len(entry.content) for entry in items)
    return len(items) + beside <= MAX_WRITES and characters <= _MAX_CHARACTERS


class Commit(NamedTuple):
    """One transaction's writes. They apply only if the head and the entries read are unchanged."""

    head: Head
    steps: tuple[Step, ...] = ()
    epoch_ends: tuple[EpochEnd, ...] = ()
    idempotency_records: tuple[IdempotencyRecord, ...] = ()
    index_changes: tuple[IndexChange, ...] = ()
    missing: tuple[str, ...] = ()
    """Ids that must not exist in any folder for the commit to succeed."""
    arrivals: tuple[Entry, ...] = ()
    """The new entries in order, including any that a later event in this commit replaces."""
    deliveries: tuple[Delivery, ...] = ()
    device: Device | None = None
    """A device to assign to this inbox."""

    @property
    def written(self) -> list[Entry]:
        """The entries as they are after the commit."""
        return [step.after for step in self.steps if step.after]

    @property
    def fits(self) -> bool:
        others = (
            len(self.epoch_ends)
            + len(self.idempotency_records)
            + len(self.index_changes)
            + len(self.deliveries)
        )
        return fit(self.steps, beside=others + len(self.missing) * len(Folder))

    def then(self, later: "Commit") -> "Commit":
        """Merge this commit with a later one that was decided on this commit's head."""
        # A transaction may include an item only once, so two steps for one entry are merged.
        steps: dict[str, Step] = {}
        for step in self.steps + later.steps:
            entry_id = step.items[0].id
            steps[entry_id] = Step(steps.get(entry_id, step).before, step.after)
        by_name: dict[str, IndexChange] = {}
        for change in self.index_changes + later.index_changes:
            by_name[change.after.name] = IndexChange(
                by_name.get(change.after.name, change).before, change.after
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
            tuple(by_name.values()),
            self.missing + later.missing,
            self.arrivals + later.arrivals,
            self.deliveries + later.deliveries,
        )


def revised(
    head: Head, *, version: int, changes: tuple[Change, ...] = (), erasure: Erasure | None = None
) -> Head:
    """Return the head's next revision, with the fields that describe the last commit replaced."""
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
    """Return a commit with one event. The counters derive from the steps, so they cannot drift."""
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
