"""Inboxes in memory. The service's rules decide every change, and this only keeps the results."""

import os
from collections.abc import Iterable, Mapping
from functools import cmp_to_key
from itertools import chain
from typing import Any

from bellpull.audience.explaining import ChannelStatus, describe
from bellpull.inbox.rendering import Renderer
from bellpull.model import ids
from bellpull.model.api.notifications import Notification
from bellpull.model.api.queries import ListQuery
from bellpull.model.content import contents
from bellpull.model.delivery.policies import POLICIES
from bellpull.model.delivery.records import Delivery, DeliveryStatus, Reason
from bellpull.model.errors import NotFound, Problem, ValidationFailed
from bellpull.model.inbox import creation_rules, delivery_rules, rules
from bellpull.model.inbox.commits import Commit
from bellpull.model.inbox.state import Entry, Head, KeyIndexItem, KeyMatch, Owner

Directory = Mapping[tuple[str, str], Mapping[str, Any]]
"""An organisation's members, by kind and id."""
_SETTINGS = {"EMAIL_DELAY_MINUTES": 10}


class Inbox:
    def __init__(self, owner: Owner, directory: Directory) -> None:
        self._owner = owner
        self._directory = directory
        self._head = Head()
        self._entries: dict[str, Entry] = {}
        self._key_index: dict[str, KeyIndexItem] = {}
        self._deliveries: list[Delivery] = []

    def add(self, arrival: creation_rules.Arrival, now: int) -> Notification:
        earlier = self._match(arrival.index_name) if arrival.index_name else None
        commit = creation_rules.create(
            self._head.at(now), arrival, os.urandom(ids.RANDOM_BYTES), earlier
        )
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
        """Nobody has a device, and nothing is sent: a delivery that would go stays waiting."""
        head = self._head.at(now)
        entry = it if (it := self._entries.get(entry_id)) and head.shows(it) else None
        if not (entry or any(it.id == entry_id for it in self._deliveries)):
            raise NotFound("There is no such notification.")
        return {channel: self._status(head, channel, entry_id, entry) for channel in POLICIES}

    def _status(
        self, head: Head, channel: str, entry_id: str, entry: Entry | None
    ) -> ChannelStatus:
        if (delivery := self._delivery(channel, entry_id)) is None:
            fields = contents.read(entry.content) if entry else None
            return describe(DeliveryStatus.skipped(POLICIES[channel].why_no_delivery(fields)))
        if reason := self._skip_reason(head, delivery, entry):
            return describe(DeliveryStatus.skipped(reason))
        until, waits_for = delivery_rules.wait(
            head, delivery.queue, delivery.id, _SETTINGS.__getitem__
        )
        return describe(
            DeliveryStatus("waiting", waits_for if until > head.clock else "queued"), until
        )

    def _delivery(self, channel: str, entry_id: str) -> Delivery | None:
        """Find a notification's own delivery, or else that of an unread one which it replaced."""
        newest_first = [it for it in reversed(self._deliveries) if it.queue.channel == channel]
        own = (it for it in newest_first if it.id == entry_id)
        inherited = (
            it for it in newest_first if (new := self._successor(it)) and new.id == entry_id
        )
        return next(chain(own, inherited), None)

    def _successor(self, delivery: Delivery) -> Entry | None:
        return delivery_rules.successor(delivery, self._match(delivery.index_name or ""))

    def _skip_reason(self, head: Head, delivery: Delivery, entry: Entry | None) -> Reason | None:
        is_replaced = not entry and self._match(delivery.index_name or "").entry
        if is_replaced and not (entry := self._successor(delivery)):
            return "replaced"
        if reason := delivery_rules.skip_reason(head, delivery, entry):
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
        self._deliveries += commit.deliveries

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
