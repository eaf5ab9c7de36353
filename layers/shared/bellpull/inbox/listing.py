"""Listing one page of an inbox.

In id order, the table is read only to the end of the page. In any other order, or for a total that
the head does not store, every entry in the view is read, and only those that sort first are kept in
memory.
"""

import heapq
from collections.abc import Iterable, Iterator
from functools import cmp_to_key
from itertools import islice
from typing import Any

from typing_extensions import TypedDict

from bellpull.inbox import snapshot
from bellpull.inbox.snapshot import Snapshot
from bellpull.model.api.notifications import Notification
from bellpull.model.api.ordering import Position
from bellpull.model.api.queries import ListQuery
from bellpull.model.errors import Problem, ValidationFailed
from bellpull.model.inbox.batches import batches
from bellpull.model.inbox.state import Entry, Owner
from bellpull.model.times import to_text

_LOOKUP_BATCH = 100


class Pagination(TypedDict):
    """A page's position. `page` is null with a cursor, and `pages` is null when `total` is."""

    limit: int
    total: int | None
    page: int | None
    pages: int | None
    has_next: bool
    has_previous: bool
    start_cursor: str | None
    end_cursor: str | None


class Page(TypedDict):
    """A page of notifications, with the whole inbox's counts.

    No event is sent when a notification expires: see `next_expiry_at`.
    """

    notifications: list[Notification]
    unread_count: int
    unseen_count: int
    version: int
    inbox: str
    next_expiry_at: str | None
    pagination: Pagination


def page(owner: Owner, query: ListQuery) -> Page:
    anchor = None
    if cursor := query.cursor:
        anchor = query.order_by.read_cursor(owner, cursor)
        if anchor is None:
            problem = "is damaged, or is a cursor of another inbox or another order"
            raise ValidationFailed(Problem("after" if query.after else "before", problem))
    return snapshot.consistently(owner, lambda inbox: _PageReader(inbox, query, anchor).page())


class _PageReader:
    def __init__(self, inbox: Snapshot, query: ListQuery, anchor: Position | None) -> None:
        self._inbox = inbox
        self._query = query
        self._anchor = anchor
        self._backward = query.before is not None
        self._equalities = query.equalities
        self._filtered = bool(self._equalities or query.filter or query.ids is not None)
        self._total = None if self._filtered else inbox.head.counters.count(*query.states)
        self._read_limit = query.skipped + query.limit + 1
        """Includes one entry beyond the page, which shows whether another page follows."""

    def page(self) -> Page:
        query, head = self._query, self._inbox.head
        found = self._find()[query.skipped :]
        entries = found[: query.limit]
        shown = self._inbox.renderer.render(entries[::-1] if self._backward else entries)
        expiry = head.counters.first_expiry
        return {
            "notifications": shown,
            "unread_count": head.unread_count,
            "unseen_count": head.unseen_count,
            "version": head.version,
            "inbox": self._inbox.owner.inbox,
            "next_expiry_at": to_text(expiry) if expiry else None,
            "pagination": self._pagination(shown, more=len(found) > query.limit),
        }

    def _find(self) -> list[Entry]:
        """Return the entries from the cursor, or the start, to one past the end of the page."""
        query, inbox = self._query, self._inbox
        if not inbox.owner.fits(query.org_id, query.user_id):
            return self._first_in_order([])
        if query.ids is not None:
            return self._first_in_order(inbox.pick(query.ids, query.states))
        if self._total is not None and query.skipped >= self._total:
            return []
        if not query.order_by.is_by_id or (self._filtered and query.wants_total):
            inbox.require_readable(query.states)
            return self._first_in_order(inbox.walk(query.states))
        inbox.require_within(min(self._read_limit - 1, inbox.head.counters.count(*query.states)))
        entries = inbox.walk(
            query.states,
            descending=query.order_by.keys[0].descending is not self._backward,
            beyond=self._anchor[-1] if self._anchor else None,
            first_page=_LOOKUP_BATCH if self._filtered else self._read_limit,
        )
        if self._filtered:
            entries = (entry for _, entry in self._matching(entries))
        return list(islice(entries, self._read_limit))

    def _first_in_order(self, entries: Iterable[Entry]) -> list[Entry]:
        order, anchor, matched = self._query.order_by, self._anchor, 0
        sign = -1 if self._backward else 1

        def past_the_anchor() -> Iterator[tuple[Position, Entry]]:
            nonlocal matched
            for position, entry in self._matching(entries):
                matched += 1
                if anchor is None or sign * order.compare(position, anchor) > 0:
                    yield position, entry

        def compare(one: tuple[Position, Entry], other: tuple[Position, Entry]) -> int:
            return sign * order.compare(one[0], other[0])

        first = heapq.nsmallest(self._read_limit, past_the_anchor(), key=cmp_to_key(compare))
        if self._filtered and self._query.wants_total:
            self._total = matched
        return [entry for _, entry in first]

    def _matching(self, entries: Iterable[Entry]) -> Iterator[tuple[Position, Entry]]:
        order, where = self._query.order_by, self._query.filter
        needed = {key.field for key in order.keys} | (where.fields if where else set())
        for batch in batches(entries, _LOOKUP_BATCH):
            rendered: list[Any] = self._inbox.renderer.render(batch, needed=needed)
            for it, entry in zip(rendered, batch, strict=True):
                if self._equalities.items() <= it.items() and (not where or where.matches(it)):
                    yield order.position(it), entry

    def _pagination(self, rendered: list[Notification], *, more: bool) -> Pagination:
        query, order, owner = self._query, self._query.order_by, self._inbox.owner
        has_skipped = self._anchor is not None or bool(query.skipped and self._total)
        return {
            "limit": query.limit,
            "total": self._total,
            "page": None if self._anchor else query.skipped // query.limit + 1,
            "pages": None if self._total is None else -(-self._total // query.limit),
            "has_next": has_skipped if self._backward else more,
            "has_previous": more if self._backward else has_skipped,
            "start_cursor": order.cursor(owner, order.position(rendered[0])) if rendered else None,
            "end_cursor": order.cursor(owner, order.position(rendered[-1])) if rendered else None,
        }
