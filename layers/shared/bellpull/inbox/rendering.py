"""Showing entries, with what an entry does not hold looked up a page at a time."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, cast

from bellpull.model import notifications, titles
from bellpull.model.notifications import FIELDS, Notification
from bellpull.model.state import Entry, Event, Head, Owner
from bellpull.table import inboxes, members
from bellpull.table.members import Actor


class Renderer:
    """Shows the entries of one inbox, remembering its lookups for as long as it lives."""

    def __init__(self, owner: Owner, head: Head) -> None:
        self._owner = owner
        self._head = head
        self._epoch_ends: dict[int, int | None] = {}
        self._names: dict[Actor, str | None] = {}
        if head.changes and head.changes[-1].event is Event.READ_ALL:
            # The record of that may not be readable yet.
            self._epoch_ends[head.epoch - 1] = head.committed_at

    def render(
        self, entries: Sequence[Entry], *, needed: Collection[str] = FIELDS
    ) -> list[Notification]:
        """Show entries. A field that takes a lookup is right only if it is `needed`."""
        head, ends = self._head, self._epoch_ends
        if "read_at" in needed or "updated_at" in needed:
            ended = {it.epoch for it in entries if it.epoch is not None and it.epoch < head.epoch}
            unknown = ended - ends.keys()
            ends |= dict.fromkeys(unknown) | inboxes.read_epoch_ends(self._owner, unknown)
        shown = [
            notifications.render(
                self._owner,
                entry,
                is_read=head.is_read(entry),
                epoch_end=None if entry.epoch is None else ends.get(entry.epoch),
            )
            for entry in entries
        ]
        untitled = [it for it in shown if cast("dict[str, Any]", it).pop(titles.MADE, False)]
        for notification in untitled:
            notification["actor_name"] = notification["actor_name"] or None
        if "actor_name" in needed or "title" in needed:
            self._name_actors(shown if "actor_name" in needed else untitled)
        if "title" in needed:
            for notification in untitled:
                notification["title"] = titles.sentence(notification)
        return shown

    def _name_actors(self, shown: list[Notification]) -> None:
        nameless = [
            (it, (it["actor_type"] or "user", it["actor_id"]))
            for it in shown
            if it["actor_id"] is not None and it["actor_name"] is None
        ]
        unknown = {actor for _, actor in nameless} - self._names.keys()
        found = members.read(self._owner.org_id, unknown) if unknown else {}
        self._names |= {actor: found[actor].name if actor in found else None for actor in unknown}
        for notification, actor in nameless:
            notification["actor_name"] = self._names[actor]


def as_created(owner: Owner, arrivals: Iterable[tuple[Entry, bool]]) -> list[Notification]:
    """Show entries as they were on arrival, each read or not, whatever has happened since."""
    firsts = [
        Entry.new(entry.id, entry.content, entry.expires_at, epoch=None if read else 0)
        for entry, read in arrivals
    ]
    return Renderer(owner, Head()).render(firsts)
