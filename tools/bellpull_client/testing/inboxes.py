"""Inboxes in memory. The service's rules decide every change, and this only keeps the results."""

import os
from collections.abc import Iterable, Mapping
from functools import cmp_to_key
from typing import Any

from bellpull.inbox.rendering import Renderer
from bellpull.model import ids, rules
from bellpull.model.commits import Commit
from bellpull.model.errors import Problem, ValidationFailed
from bellpull.model.notifications import Notification
from bellpull.model.queries import ListQuery
from bellpull.model.state import Entry, Head, Owner, Pointer, Subject

Directory = Mapping[tuple[str, str], Mapping[str, Any]]
"""An organisation's members, by kind and id."""


class Inbox:
    def __init__(self, owner: Owner, directory: Directory) -> None:
        self._owner = owner
        self._directory = directory
        self._head = Head()
        self._entries: dict[str, Entry] = {}
        self._pointers: dict[str, Pointer] = {}

    def add(self, arrival: rules.Arrival, now: int) -> Notification:
        earlier = self._subject(arrival.pointer) if arrival.pointer else None
        commit = rules.create(self._head.at(now), arrival, os.urandom(ids.RANDOM_BYTES), earlier)
        self._store(commit)
        return self._render(commit.arrivals)[0]

    def edit(self, how: rules.Edit, now: int, entry_id: str | None, key: str | None = None) -> bool:
        """Edit a notification by its id or its key, and tell if it changed."""
        head = self._head.at(now)
        entry = (
            self._subject(Pointer.for_key(key)).entry if key else self._entries.get(entry_id or "")
        )
        if commit := rules.edit(head, [entry] if entry and head.shows(entry) else [], how):
            self._store(commit)
        return commit is not None

    def page(self, query: ListQuery, now: int) -> dict[str, object]:
        """As much of a page as the client reads."""
        head, order, owner = self._head.at(now), query.order_by, self._owner
        anchor = order.read_cursor(owner, query.after) if query.after else None
        if query.after and anchor is None:
            problem = "is damaged, or is a cursor of another inbox or another order"
            raise ValidationFailed(Problem("after", problem))
        shown: list[Any] = self._render(
            it
            for it in self._entries.values()
            if head.shows(it) and head.state_of(it) in query.states
            if query.ids is None or it.id in query.ids
        )
        found = [
            it
            for it in shown
            if query.equalities.items() <= it.items()
            if not query.filter or query.filter.matches(it)
            if anchor is None or order.compare(order.position(it), anchor) > 0
        ]
        found.sort(key=lambda it: cmp_to_key(order.compare)(order.position(it)))
        page, more = found[: query.limit], len(found) > query.limit
        end = order.cursor(owner, order.position(page[-1])) if page else None
        return {"notifications": page, "pagination": {"has_next": more, "end_cursor": end}}

    def _subject(self, name: str) -> Subject:
        pointer = self._pointers.get(name)
        return Subject(pointer, self._entries.get(pointer.id) if pointer else None)

    def _store(self, commit: Commit) -> None:
        self._head = commit.head
        for step in commit.steps:
            self._entries.pop(step.items[0].id, None)
        self._entries |= {it.id: it for it in commit.written}
        self._pointers |= {it.after.name: it.after for it in commit.moves}

    def _render(self, entries: Iterable[Entry]) -> list[Notification]:
        return _Renderer(self._owner, self._head, self._directory).render(list(entries))


class _Renderer(Renderer):
    """The service's, with a directory that is not in the table."""

    def __init__(self, owner: Owner, head: Head, directory: Directory) -> None:
        super().__init__(owner, head)
        self._directory = directory

    def _look_up(self, actors: list[dict[str, Any]]) -> None:
        for actor in actors:
            member = self._directory.get((actor["type"] or "user", actor["id"]), {})
            actor |= {it: member.get(it) for it in ("name", "avatar_url") if actor[it] is None}
