"""What a read may not show yet, since DynamoDB applies a commit to its items one by one.

A head lists the entries of its own commit. Of the commits just before, it names only those that
they left unread, by their instants: a read-all must not miss one, and a head has to stay small.
"""

from bellpull.model import ids
from bellpull.model.inbox.commits import MAX_KEPT_UNREAD, Commit
from bellpull.model.inbox.counters import State
from bellpull.model.inbox.state import IN_FLIGHT, Entry, Folder, Head, KeyIndexItem


class RecentCommits:
    """What the commits of the last moments lead the reader of a head to expect."""

    def __init__(self, head: Head) -> None:
        self._head = head
        self._changes = head.changes if head.is_fresh else ()
        self._last = {entry_id: change for change in self._changes for entry_id in change.ids}
        self._unread = {it: at for it, at in head.unsettled if head.clock - at < IN_FLIGHT}

    def is_ahead_of(self, entry_id: str, found: Entry | None) -> bool:
        """Tell whether what was read under an id is as it was before one of those commits."""
        if change := self._last.get(entry_id):
            return not change.has_reached(found)
        return (
            found is not None
            and found.version <= self._head.version
            and ids.instant_of(entry_id) in self._unread
            and self._head.shows(found)
            and self._head.state_of(found) is not State.UNREAD
        )

    def is_ahead_of_index_item(self, name: str, found: KeyIndexItem | None) -> bool:
        """Tell the same of a pointer."""
        moved = (it.ids[0] for it in self._changes if KeyIndexItem.tag(name) in it.index_tags)
        return (found.id if found else "") < max(moved, default="")

    def within(self, folder: Folder, span: tuple[str, str], *, unread_only: bool) -> set[int]:
        """Give the instants of the entries that a walk over a span has to meet."""
        low, high = span
        latest = (
            ids.instant_of(entry_id)
            for entry_id, change in self._last.items()
            if change.folder is folder
            and (change.unread or not unread_only)
            and low <= entry_id <= high
        )
        # A span ends at the newest id, or else beside an id whose instant it may share.
        earlier = (
            it
            for it in (self._unread if folder is Folder.LIVE else ())
            if low < ids.notification_id(it, b"")
            and (high == self._head.newest or ids.notification_id(it + 1, b"") <= high)
        )
        return {*latest, *earlier}

    def carried_into(self, commit: Commit) -> Commit:
        """Have the next commit's head still name what those before it have left unread."""
        before = self._head
        if (before.epoch, before.watermark) != (commit.head.epoch, commit.head.watermark):
            return commit
        left = self._unread | {
            ids.instant_of(entry_id): before.committed_at
            for entry_id, change in self._last.items()
            if change.unread and change.folder is Folder.LIVE
        }
        for step in commit.steps:
            left.pop(ids.instant_of(step.items[0].id), None)
        newest = sorted(left.items())[-MAX_KEPT_UNREAD - 1 :]
        return commit._replace(head=commit.head._replace(unsettled=tuple(newest)))
