"""Building event messages for committed changes.

A head lists only the ids of notifications, so their content is read from the table.
"""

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
        """Whether the change is so recent that its writes may not be readable yet."""
        return clock.now() - self.at < IN_FLIGHT


def messages_for(
    owner: Owner,
    head: Head,
    past: Sequence[CommittedChange],
    copies: Mapping[int, Entry] | None = None,
) -> list[events.Message]:
    """Return a message for each change.

    `head` must be at least as new as the changes. `copies` maps a change's version to a saved copy
    of its entry, which is used instead of reading the entry.
    """
    copies = copies or {}
    with_content = [it for it in past if it.change.event.has_notification]
    wanted = [it for it in with_content if it.change.version not in copies]
    entries = _read(owner, head, wanted)
    found = [
        (it, entry)
        for it in with_content
        if (entry := copies.get(it.change.version) or entries.get(it.change.ids[0]))
    ]
    new = {it.change.version: (entry, not it.change.unread) for it, entry in found if _is_new(it)}
    old = {it.change.version: _as_of_change(entry, it) for it, entry in found if not _is_new(it)}
    rendered: dict[int, Notification] = dict(zip(new, as_created(owner, new.values()), strict=True))
    rendered |= zip(old, Renderer(owner, head).render(list(old.values())), strict=True)
    return [events.message(owner, change, rendered.get(change.version)) for change, _ in past]


def _is_new(committed: CommittedChange) -> bool:
    return committed.change.event is EventType.CREATED


def _read(owner: Owner, head: Head, past: list[CommittedChange]) -> dict[str, Entry]:
    """Read the changed entries. A head can reach the stream before its entries are readable."""
    stale = {it.change.ids[0]: it for it in past}
    entries: dict[str, Entry] = {}

    def attempt() -> dict[str, Entry]:
        nonlocal stale
        found = inboxes.read_entries(owner, head, stale)
        entries.update({entry.id: entry for entry in found})
        stale = {
            entry.id: it
            for entry in found
            if (it := stale[entry.id]).is_fresh and not it.change.has_reached(entry)
        }
        if stale:
            raise StaleRead
        return entries

    return stale_reads.retry(attempt)


def _as_of_change(entry: Entry, committed: CommittedChange) -> Entry:
    """Return an entry with the folder and read state that it had just after a change.

    A client that applies the later events then ends at the current state. The content is not rolled
    back, because every later change to it carries the whole notification.
    """
    change, at = committed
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
