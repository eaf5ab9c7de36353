"""Changing an inbox: read the head, let a rule decide, commit, and retry after a conflict."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import islice
from typing import Any, TypeVar

from bellpull.inbox import snapshot
from bellpull.inbox.rendering import Renderer
from bellpull.model import ids
from bellpull.model.api.notifications import Notification
from bellpull.model.delivery import preferences
from bellpull.model.delivery.devices import Device
from bellpull.model.delivery.preferences import Preferences
from bellpull.model.errors import NotFound
from bellpull.model.inbox import creation_rules, rules
from bellpull.model.inbox.batches import batches
from bellpull.model.inbox.commits import MAX_KEPT_UNREAD, MAX_WRITES, Commit
from bellpull.model.inbox.counters import State
from bellpull.model.inbox.lag import RecentCommits
from bellpull.model.inbox.state import Entry, Folder, Head, KeyIndexItem, Owner, states_in
from bellpull.runtime import clock, telemetry
from bellpull.table import devices, inboxes, keys, stale_reads
from bellpull.table.stale_reads import StaleRead

Decided = TypeVar("Decided", bound=Commit | None)
Result = TypeVar("Result")

_NOT_FOUND = "There is no such notification."


class Inbox:
    """All the operations that change an inbox, and reads by id."""

    def __init__(self, owner: Owner) -> None:
        self.owner = owner

    def head(self) -> Head:
        """Read the head, and advance it to the current time."""
        return inboxes.read_head(self.owner).at(clock.now())

    def read(self, read: Callable[[Head], Result]) -> Result:
        """Call `read` with the current head, and retry with a new head after a `StaleRead`."""
        return stale_reads.retry(lambda: read(self.head()))

    def get(self, entry_id: str, *, include_deleted: bool = False) -> Notification:
        states = states_in(*(it for it in Folder if include_deleted or it is not Folder.TRASH))
        found = snapshot.consistently(
            self.owner, lambda inbox: inbox.renderer.render(inbox.pick([entry_id], states))
        )
        if not found:
            raise NotFound(_NOT_FOUND)
        return found[0]

    def add(self, arrival: creation_rules.Arrival) -> Entry:
        """Store a new notification, or raise `inboxes.IdempotencyKeyUsed`."""
        return self.add_many([arrival]).arrivals[0]

    def add_many(self, arrivals: Sequence[creation_rules.Arrival]) -> Commit:
        """Store as many arrivals as fit in one commit, or raise `inboxes.IdempotencyKeyUsed`."""
        random = os.urandom(ids.RANDOM_BYTES)
        arrivals = _within_key_limit(arrivals)
        names = {it.index_name for it in arrivals if it.index_name}

        def decide(head: Head) -> Commit:
            matches = inboxes.read_key_matches(self.owner, head, names)
            return creation_rules.create_many(head, arrivals, random, matches)

        _, commit = self.change(decide)
        telemetry.add("Created", len(commit.arrivals))
        return commit

    def edit(self, entry_id: str, how: rules.Edit) -> Notification:
        """Edit one notification that is not in the trash."""
        return self._render(*self._edit_one(entry_id, how, include_trash=False))

    def edit_sent(self, how: rules.Edit, *, first_id: str | None, key: str | None) -> bool:
        """Edit a notification in any folder, by original id or key. Return whether it changed."""
        name = KeyIndexItem.for_key(key) if key else KeyIndexItem.for_woken(first_id or "")

        def decide(head: Head) -> Commit | None:
            entries = inboxes.read_visible(self.owner, head, [first_id] if first_id else [])
            if not entries:
                matches = inboxes.read_key_matches(self.owner, head, [name], settled=not key)
                entries = [it for _, it in matches.values() if it]
            return rules.edit(head, entries, how)

        return self.change(decide)[1] is not None

    def mark_read(self, entry_id: str) -> Notification:
        return self.edit(entry_id, rules.MARK_READ)

    def mark_unread(self, entry_id: str) -> Notification:
        return self.edit(entry_id, rules.MARK_UNREAD)

    def restore(self, entry_id: str) -> Notification:
        """Take one notification out of the trash."""
        return self._render(*self._edit_one(entry_id, rules.RESTORE))

    def delete(self, entry_id: str, *, permanent: bool = False) -> None:
        """Move one notification to the trash, or delete it permanently."""
        self._edit_one(entry_id, rules.DESTROY if permanent else rules.TRASH)

    def purge(self, entry_id: str) -> None:
        """Permanently delete one notification that is in the trash."""
        self._edit_one(entry_id, rules.PURGE)

    def edit_many(self, entry_ids: Sequence[str], how: rules.Edit) -> list[str]:
        """Edit the entries that exist, in as many commits as needed. Return the changed ids."""
        changed: list[str] = []
        for batch in batches(dict.fromkeys(entry_ids), MAX_WRITES):
            changed += self._edit_batch(batch, how)
        return changed

    def read_all(self, through: str | None = None) -> int:
        """Mark everything read, except entries newer than `through`. Return the number marked."""

        def decide(head: Head) -> Commit | None:
            newer = self._unread_after(head, through)
            commit = rules.read_all(head, through, newer)
            if commit is None and head.is_fresh:
                # With no commit, no condition detects that one of these was deleted or read.
                inboxes.require_unchanged(self.owner, newer)
            return commit

        before, commit = self.change(decide)
        return before.unread_count - commit.head.unread_count if commit else 0

    def see(self) -> int:
        """Mark everything as seen. Return the number that were unseen."""
        before, _ = self.change(rules.see)
        return before.unseen_count

    def archive_read(self, most: int) -> tuple[int, int]:
        """Archive the oldest read entries. Return the number archived and the number left."""
        return self._edit_oldest({State.READ}, rules.ARCHIVE_IF_READ, most)

    def empty_trash(self, most: int) -> tuple[int, int]:
        """Delete the oldest entries in the trash. Return the number deleted and the number left."""
        return self._edit_oldest(states_in(Folder.TRASH), rules.PURGE_IF_TRASHED, most)

    def clear(self) -> int:
        """Permanently delete everything, including the trash. Return the number deleted."""
        before, _ = self.change(rules.clear)
        return before.counters.count(*State)

    def forget(self) -> None:
        """Drop the notifications, preferences and devices of a user who is being removed."""

        def decide(head: Head) -> Commit:
            # Delete devices first: after the commit, nothing refers to them.
            devices.delete(keys.inbox(self.owner), head.devices)
            return rules.forget(head)

        self.change(decide)

    def change_preferences(self, changes: Mapping[str, Any]) -> Preferences:
        """Change the given preferences, and keep the others."""
        before, commit = self.change(
            lambda head: rules.set_preferences(head, preferences.changed(head.preferences, changes))
        )
        return (commit.head if commit else before).preferences

    def change_devices(self, *, new: Device | None = None, without: str | None = None) -> None:
        """Add or remove a device, and stop listing any that another user has since registered."""
        partition = keys.inbox(self.owner)

        def decide(head: Head) -> Commit | None:
            own = [it.id for it in devices.read(partition, head.devices)]
            commit = rules.set_devices(head, [it for it in own if it != without], new)
            kept = (commit.head if commit else head).devices
            # Delete devices first: after the commit, nothing refers to them.
            devices.delete(partition, (it for it in own if it not in kept))
            return commit

        self.change(decide)

    def change(self, decide: Callable[[Head], Decided]) -> tuple[Head, Decided]:
        """Commit what a rule decides. Return the head that the rule was given, and its result."""

        def attempt() -> tuple[Head, Decided]:
            head = self.head()
            commit = decide(head)
            if commit is not None and not inboxes.commit(
                self.owner, RecentCommits(head).carried_into(commit)
            ):
                raise StaleRead
            return head, commit

        return stale_reads.retry(attempt, on_stale=lambda: telemetry.add("CommitRetries"))

    def _edit_one(
        self, entry_id: str, how: rules.Edit, *, include_trash: bool = True
    ) -> tuple[Head, Entry]:
        entries: list[Entry] = []

        def decide(head: Head) -> Commit | None:
            entries.append(self._entry(head, entry_id, include_trash=include_trash))
            return rules.edit(head, entries[-1:], how)

        head, commit = self.change(decide)
        return head, commit.written[0] if commit and commit.written else entries[-1]

    def _edit_batch(self, entry_ids: list[str], how: rules.Edit) -> list[str]:
        """Edit all the entries, in several transactions if they do not fit in one."""
        entries: list[Entry] = []

        def decide(head: Head) -> Commit | None:
            entries[:] = inboxes.read_visible(self.owner, head, entry_ids)
            return rules.edit(head, entries, how)

        head, commit = self.change(decide)
        done = list(commit.head.changes[-1].ids) if commit else []
        remaining = [it.id for it in entries if it.id not in done and how.apply(head, it) is not it]
        return done + self._edit_batch(remaining, how) if remaining else done

    def _edit_oldest(
        self, states: Collection[State], how: rules.Edit, limit: int
    ) -> tuple[int, int]:
        def oldest(inbox: snapshot.Snapshot) -> list[str]:
            wanted = min(limit, inbox.head.counters.count(*states))
            entries = inbox.walk(states, descending=False, first_page=limit)
            return [entry.id for entry in islice(entries, wanted)]

        edited = self.edit_many(snapshot.consistently(self.owner, oldest), how)
        return len(edited), self.head().counters.count(*states)

    def _entry(self, head: Head, entry_id: str, *, include_trash: bool) -> Entry:
        for entry in inboxes.read_visible(self.owner, head, [entry_id]):
            if include_trash or entry.folder is not Folder.TRASH:
                return entry
        raise NotFound(_NOT_FOUND)

    def _unread_after(self, head: Head, through: str | None) -> list[Entry]:
        """Return the entries that a read-all must leave unread, up to one more than the limit."""
        if through is None:
            return []
        limit, inbox = MAX_KEPT_UNREAD + 1, snapshot.Snapshot(self.owner, head)
        unread = inbox.walk({State.UNREAD}, newer_than=through, first_page=limit)
        entries = list(islice(unread, limit))
        # Compared with an older head's count, these could make a read-all look like a no-op.
        if any(it.version > head.version for it in entries):
            raise StaleRead
        return entries

    def _render(self, head: Head, entry: Entry) -> Notification:
        return Renderer(self.owner, head).render([entry])[0]


def _within_key_limit(
    arrivals: Sequence[creation_rules.Arrival],
) -> Sequence[creation_rules.Arrival]:
    """Truncate the arrivals, to avoid reading key index items that the commit has no space for.

    Each distinct key takes at least three of the commit's items.
    """
    names: set[str | None] = {None}
    for index, arrival in enumerate(arrivals):
        names.add(arrival.index_name)
        if 3 * (len(names) - 1) > MAX_WRITES:
            return arrivals[:index]
    return arrivals
