"""Detecting stale reads, which occur because DynamoDB applies a commit one item at a time.

A head lists the entries of its own commit. From the commits just before that, it lists only the
entries that they left unread, by instant: a read-all must not miss one, and the head must stay
small.
"""

from bellpull.model import ids
from bellpull.model.inbox.commits import MAX_KEPT_UNREAD, Commit
from bellpull.model.inbox.counters import State
from bellpull.model.inbox.state import IN_FLIGHT, Entry, Folder, Head, KeyIndexItem


class RecentCommits:
    """What a reader should expect to find, given the recent commits that a head lists."""

    def __init__(self, head: Head) -> None:
        self._head = head
        self._changes = head.changes if head.is_fresh else ()
        self._last_change = {
            entry_id: change for change in self._changes for entry_id in change.ids
        }
        self._unread = {it: at for it, at in head.unsettled if head.clock - at < IN_FLIGHT}

    def is_ahead_of(self, entry_id: str, found: Entry | None) -> bool:
        """Return whether the entry that was read for an id predates a recent commit to it."""
        if change := self._last_change.get(entry_id):
            return not change.has_reached(found)
        return (
            found is not None
            and found.version <= self._head.version
            and ids.instant_of(entry_id) in self._unread
            and self._head.shows(found)
            and self._head.state_of(found) is not State.UNREAD
        )

    def is_ahead_of_index_item(self, name: str, found: KeyIndexItem | None) -> bool:
        """Return whether the key index item that was read predates a recent commit to it."""
        moved = (it.ids[0] for it in self._changes if KeyIndexItem.tag(name) in it.index_tags)
        return (found.id if found else "") < max(moved, default="")

    def within(self, folder: Folder, span: tuple[str, str], *, unread_only: bool) -> set[int]:
        """Return the instants of the recently written entries that a walk over a span must find."""
        low, high = span
        latest = (
            ids.instant_of(entry_id)
            for entry_id, change in self._last_change.items()
            if change.folder is folder
            and (change.unread or not unread_only)
            and low <= entry_id <= high
        )
        # A span ends at the newest id, or else next to an id whose instant it may share.
        earlier = (
            it
            for it in (self._unread if folder is Folder.LIVE else ())
            if low < ids.notification_id(it, b"")
            and (high == self._head.newest or ids.notification_id(it + 1, b"") <= high)
        )
        return {*latest, *earlier}

    def carried_into(self, commit: Commit) -> Commit:
        """Return the commit, with its head listing the entries that recent commits left unread."""
        before = self._head
        if (before.epoch, before.watermark) != (commit.head.epoch, commit.head.watermark):
            return commit
        still_unread = self._unread | {
            ids.instant_of(entry_id): before.committed_at
            for entry_id, change in self._last_change.items()
            if change.unread and change.folder is Folder.LIVE
        }
        for step in commit.steps:
            still_unread.pop(ids.instant_of(step.items[0].id), None)
        newest = sorted(still_unread.items())[-MAX_KEPT_UNREAD - 1 :]
        return commit._replace(head=commit.head._replace(unsettled=tuple(newest)))
