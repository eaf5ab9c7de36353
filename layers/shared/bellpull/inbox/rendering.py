"""Rendering entries as notifications. Data stored elsewhere is looked up a page at a time."""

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
_ACTOR_FIELDS = frozenset({"actor_name", "actor_avatar_url"})


class Renderer:
    """Renders the entries of one inbox, and caches its lookups for its own lifetime."""

    def __init__(self, owner: Owner, head: Head) -> None:
        self._owner = owner
        self._head = head
        self._epoch_ends: dict[int, int | None] = {}
        self._members: dict[Actor, Member | None] = {}
        if head.changes and head.changes[-1].event is EventType.READ_ALL:
            # The read-all's `EpochEnd` item may not be readable yet.
            self._epoch_ends[head.epoch - 1] = head.committed_at

    def render(
        self, entries: Sequence[Entry], *, needed: Collection[str] = FIELDS
    ) -> list[Notification]:
        """Render entries. A field that requires a lookup is correct only if it is in `needed`."""
        head, ends = self._head, self._epoch_ends
        if "read_at" in needed or "updated_at" in needed:
            ended = {it.epoch for it in entries if it.epoch is not None and it.epoch < head.epoch}
            unknown = ended - ends.keys()
            ends |= dict.fromkeys(unknown) | inboxes.read_epoch_ends(self._owner, unknown)
        rendered = [
            notifications.render(
                self._owner, head, it, epoch_end=None if it.epoch is None else ends.get(it.epoch)
            )
            for it in entries
        ]
        self._complete(cast("list[_Fields]", rendered), needed)
        return rendered

    def _complete(self, rendered: list[_Fields], needed: Collection[str]) -> None:
        """Fill in actors from the directory, and then the titles that include their names."""
        untitled = [it for it in rendered if it.pop(contents.GENERATED_TITLE, False)]
        for notification in untitled:
            notification["actor_name"] = notification["actor_name"] or None
        grouped = [it for it in rendered if it["group"]] if "title" in needed else []
        needs_actor = untitled if "title" in needed else []
        if not _ACTOR_FIELDS.isdisjoint(needed):
            needs_actor = rendered
        own = [(it, groups.actor_of(it)) for it in needs_actor if it["actor_id"] is not None]
        group_actors = [actor for it in grouped for actor in it["group"]["actors"] if actor["id"]]
        self._look_up([actor for _, actor in own] + group_actors)
        for notification, actor in own:
            notification["actor_name"] = actor["name"]
            notification["actor_avatar_url"] = actor["avatar_url"]
        for notification in untitled if "title" in needed else ():
            notification["title"] = titles.sentence(notification)
        for notification in (it for it in grouped if it["group_title"]):
            notification["title"] = groups.title(notification["group_title"], notification["group"])

    def _look_up(self, actors: list[_Fields]) -> None:
        incomplete = [it for it in actors if it["name"] is None or it["avatar_url"] is None]
        if any(it["name"] is not None for it in incomplete) and not members.have_avatars():
            incomplete = [it for it in incomplete if it["name"] is None]
        actor_keys = [(it["type"] or "user", it["id"]) for it in incomplete]
        unknown = set(actor_keys) - self._members.keys()
        self._members |= dict.fromkeys(unknown) | members.read(self._owner.org_id, unknown)
        for actor, actor_key in zip(incomplete, actor_keys, strict=True):
            if member := self._members[actor_key]:
                actor["name"] = member.name if actor["name"] is None else actor["name"]
                actor["avatar_url"] = actor["avatar_url"] or member.avatar_url


def as_created(owner: Owner, arrivals: Iterable[tuple[Entry, bool]]) -> list[Notification]:
    """Render (entry, arrived read) pairs as they were on arrival, ignoring later state changes."""
    originals = [
        Entry.new(entry.id, entry.content, entry.expires_at, epoch=None if read else 0)
        for entry, read in arrivals
    ]
    return Renderer(owner, Head()).render(originals)
