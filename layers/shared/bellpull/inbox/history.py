"""Telling of changes that are past. A head names notifications, and the table has what they say."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bellpull.inbox.rendering import Renderer, as_created
from bellpull.model.api import events
from bellpull.model.api.notifications import Notification
from bellpull.model.inbox.state import IN_FLIGHT, Change, Entry, EventType, Folder, Head, Owner
from bellpull.runtime import clock
from bellpull.table import inboxes, stale_reads
from bellpull.table.stale_reads import StaleRead


class CommittedChange(NamedTuple):
    """A change, and when it was committed."""

    change: Change
    at: int

    @property
    def is_fresh(self) -> bool:
        """Whether it may not have reached its items yet."""
        return clock.now() - self.at < IN_FLIGHT


def messages_for(
    owner: Owner,
    head: Head,
    past: Sequence[CommittedChange],
    copies: Mapping[int, Entry] | None = None,
) -> list[events.Message]:
    """Make a message of each change. `head` is no older than they; `copies` go by version."""
    copies = copies or {}
    carrying = [it for it in past if it.change.event.has_notification]
    wanted = [it for it in carrying if it.change.version not in copies]
    entries = _read(owner, head, wanted)
    found = [
        (it, entry)
        for it in carrying
        if (entry := copies.get(it.change.version) or entries.get(it.change.ids[0]))
    ]
    new = {it.change.version: (entry, not it.change.unread) for it, entry in found if _is_new(it)}
    old = {it.change.version: _as_left(entry, it) for it, entry in found if not _is_new(it)}
    shown: dict[int, Notification] = dict(zip(new, as_created(owner, new.values()), strict=True))
    shown |= zip(old, Renderer(owner, head).render(list(old.values())), strict=True)
    return [events.message(owner, change, shown.get(change.version)) for change, _ in past]


def _is_new(happened: CommittedChange) -> bool:
    return happened.change.event is EventType.CREATED


def _read(owner: Owner, head: Head, past: list[CommittedChange]) -> dict[str, Entry]:
    """Read what the changes touched. A head can be in the stream before its entries can be read."""
    behind = {it.change.ids[0]: it for it in past}
    entries: dict[str, Entry] = {}

    def attempt() -> dict[str, Entry]:
        nonlocal behind
        found = inboxes.read_entries(owner, head, behind)
        entries.update({entry.id: entry for entry in found})
        behind = {
            entry.id: it
            for entry in found
            if (it := behind[entry.id]).is_fresh and not it.change.has_reached(entry)
        }
        if behind:
            raise StaleRead
        return entries

    return stale_reads.retry(attempt)


def _as_left(entry: Entry, happened: CommittedChange) -> Entry:
    """Undo what has become of an entry since, so that the events which follow lead to the present.

    What it says stays as it is now: each later change of that is told whole.
    """
    change, at = happened
    if entry.version <= change.version:
        return entry
    keeps_archive = change.folder is Folder.TRASH and entry.archived_at
    return entry._replace(
        epoch=None,
        read_at=None if change.unread else entry.read_at or at,
        deleted_at=entry.deleted_at or at if change.folder is Folder.TRASH else None,
        archived_at=entry.archived_at or at
        if change.folder is Folder.ARCHIVE or keeps_archive
        else None,
        snoozed_until=entry.snoozed_until or at if change.folder is Folder.SNOOZED else None,
    )
