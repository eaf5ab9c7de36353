"""Showing entries, with what an entry does not hold looked up a page at a time."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, cast

from bellpull.model.api import notifications
from bellpull.model.api.notifications import FIELDS, Notification
from bellpull.model.content import contents, titles
from bellpull.model.inbox import groups
from bellpull.model.inbox.state import Entry, EventType, Head, Owner
from bellpull.table import inboxes, members
from bellpull.table.members import Actor, Member

_Fields = dict[str, Any]
_OF_THE_ACTOR = frozenset({"actor_name", "actor_avatar_url"})


class Renderer:
    """Shows the entries of one inbox, remembering its lookups for as long as it lives."""

    def __init__(self, owner: Owner, head: Head) -> None:
        self._owner = owner
        self._head = head
        self._epoch_ends: dict[int, int | None] = {}
        self._members: dict[Actor, Member | None] = {}
        if head.changes and head.changes[-1].event is EventType.READ_ALL:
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
                self._owner, head, it, epoch_end=None if it.epoch is None else ends.get(it.epoch)
            )
            for it in entries
        ]
        self._complete(cast("list[_Fields]", shown), needed)
        return shown

    def _complete(self, shown: list[_Fields], needed: Collection[str]) -> None:
        """Fill in the actors from the directory, and then the titles that name them."""
        untitled = [it for it in shown if it.pop(contents.GENERATED_TITLE, False)]
        for notification in untitled:
            notification["actor_name"] = notification["actor_name"] or None
        grouped = [it for it in shown if it["group"]] if "title" in needed else []
        asked = untitled if "title" in needed else []
        if not _OF_THE_ACTOR.isdisjoint(needed):
            asked = shown
        own = [(it, groups.actor_of(it)) for it in asked if it["actor_id"] is not None]
        others = [actor for it in grouped for actor in it["group"]["actors"] if actor["id"]]
        self._look_up([actor for _, actor in own] + others)
        for notification, actor in own:
            notification["actor_name"] = actor["name"]
            notification["actor_avatar_url"] = actor["avatar_url"]
        for notification in untitled if "title" in needed else ():
            notification["title"] = titles.sentence(notification)
        for notification in (it for it in grouped if it["group_title"]):
            notification["title"] = groups.title(notification["group_title"], notification["group"])

    def _look_up(self, actors: list[_Fields]) -> None:
        lacking = [it for it in actors if it["name"] is None or it["avatar_url"] is None]
        if any(it["name"] is not None for it in lacking) and not members.have_avatars():
            lacking = [it for it in lacking if it["name"] is None]
        places = [(it["type"] or "user", it["id"]) for it in lacking]
        unknown = set(places) - self._members.keys()
        self._members |= dict.fromkeys(unknown) | members.read(self._owner.org_id, unknown)
        for actor, place in zip(lacking, places, strict=True):
            if member := self._members[place]:
                actor["name"] = member.name if actor["name"] is None else actor["name"]
                actor["avatar_url"] = actor["avatar_url"] or member.avatar_url


def as_created(owner: Owner, arrivals: Iterable[tuple[Entry, bool]]) -> list[Notification]:
    """Show entries as they were on arrival, each read or not, whatever has happened since."""
    firsts = [
        Entry.new(entry.id, entry.content, entry.expires_at, epoch=None if read else 0)
        for entry, read in arrivals
    ]
    return Renderer(owner, Head()).render(firsts)
