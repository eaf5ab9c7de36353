"""Inboxes in memory. The service's rules decide every change, and this only keeps the results."""

import os
from collections.abc import Iterable, Mapping
from functools import cmp_to_key
from typing import Any

from bellpull.audience.explaining import ChannelStatus, shown
from bellpull.inbox.rendering import Renderer
from bellpull.model import ids
from bellpull.model.api.notifications import Notification
from bellpull.model.api.queries import ListQuery
from bellpull.model.content import contents
from bellpull.model.delivery.records import Delivery, DeliveryStatus, Reason
from bellpull.model.errors import NotFound, Problem, ValidationFailed
from bellpull.model.inbox import delivery_rules, rules
from bellpull.model.inbox.commits import Commit
from bellpull.model.inbox.state import Entry, Head, KeyIndexItem, KeyMatch, Owner
from bellpull.model.times import MINUTE

Directory = Mapping[tuple[str, str], Mapping[str, Any]]
"""An organisation's members, by kind and id."""
_EMAIL_DELAY = 10 * MINUTE


class Inbox:
    def __init__(self, owner: Owner, directory: Directory) -> None:
        self._owner = owner
        self._directory = directory
        self._head = Head()
        self._entries: dict[str, Entry] = {}
        self._key_index: dict[str, KeyIndexItem] = {}
        self._mail: dict[str, Delivery] = {}

    def add(self, arrival: rules.Arrival, now: int) -> Notification:
        earlier = self._match(arrival.index_name) if arrival.index_name else None
        commit = rules.create(self._head.at(now), arrival, os.urandom(ids.RANDOM_BYTES), earlier)
        self._store(commit)
        return self._render(commit.arrivals)[0]

    def edit(self, how: rules.Edit, now: int, entry_id: str | None, key: str | None = None) -> bool:
        """Edit a notification by its id or its key, and tell if it changed."""
        head = self._head.at(now)
        entry = (
            self._match(KeyIndexItem.for_key(key)).entry
            if key
            else self._entries.get(entry_id or "")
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
        rows: list[Any] = self._render(
            it
            for it in self._entries.values()
            if head.shows(it) and head.state_of(it) in query.states
            if query.ids is None or it.id in query.ids
        )
        found = [
            it
            for it in rows
            if query.equalities.items() <= it.items()
            if not query.filter or query.filter.matches(it)
            if anchor is None or order.compare(order.position(it), anchor) > 0
        ]
        found.sort(key=lambda it: cmp_to_key(order.compare)(order.position(it)))
        page, more = found[: query.limit], len(found) > query.limit
        end = order.cursor(owner, order.position(page[-1])) if page else None
        return {"notifications": page, "pagination": {"has_next": more, "end_cursor": end}}

    def explain(self, entry_id: str, now: int) -> dict[str, ChannelStatus]:
        """Nobody has a device, and no mail is sent: what would go stays waiting."""
        head, mail = self._head.at(now), self._mail.get(entry_id)
        entry = it if (it := self._entries.get(entry_id)) and head.shows(it) else None
        if not (entry or mail):
            raise NotFound("There is no such notification.")
        mail = mail or self._inherited(entry_id)
        push = delivery_rules.unpushed(contents.read(entry.content) if entry else None)
        reason = self._bar_to(head, mail, entry) if mail else "not_asked"
        if reason or not mail:
            return {"email": shown(DeliveryStatus("skipped", reason)), "push": shown(push)}
        until, waits_for = delivery_rules.wait(head, mail.queue, mail.id, _EMAIL_DELAY)
        waiting = DeliveryStatus("waiting", waits_for if until > head.clock else "queued")
        return {"email": shown(waiting, until), "push": shown(push)}

    def _inherited(self, entry_id: str) -> Delivery | None:
        """Find the mail of an unread row whose place this one has taken."""
        for mail in reversed(self._mail.values()):
            later = mail.index_name and delivery_rules.successor(mail, self._match(mail.index_name))
            if later and later.id == entry_id:
                return mail
        return None

    def _bar_to(self, head: Head, mail: Delivery, entry: Entry | None) -> Reason | None:
        later = self._match(mail.index_name) if mail.index_name and not entry else KeyMatch()
        if later.entry and not (entry := delivery_rules.successor(mail, later)):
            return "replaced"
        if reason := delivery_rules.skip_reason(head, mail, entry):
            return reason
        user = self._directory.get(("user", self._owner.user_id), {})
        return "no_address" if not user.get("email") else None if user["active"] else "inactive"

    def _match(self, name: str) -> KeyMatch:
        item = self._key_index.get(name)
        return KeyMatch(item, self._entries.get(item.id) if item else None)

    def _store(self, commit: Commit) -> None:
        self._head = commit.head
        for step in commit.steps:
            self._entries.pop(step.items[0].id, None)
        self._entries |= {it.id: it for it in commit.written}
        self._key_index |= {it.after.name: it.after for it in commit.index_changes}
        self._mail |= {it.id: it for it in commit.deliveries}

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
