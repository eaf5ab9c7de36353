"""Topic subscriptions. One transaction stores each twice: under its topic, and under its user."""

import json
from collections.abc import Iterable, Iterator, Sequence

from bellpull.model.content.contents import to_json
from bellpull.model.inbox.batches import batches
from bellpull.model.inbox.state import Owner
from bellpull.model.sends.subscriptions import Subscription
from bellpull.table import calls, keys
from bellpull.table.keys import Key

MAX_CHANGES = 50
"""The most subscriptions that one transaction can change."""


def read(org_id: str, topic: str, user_ids: Sequence[str]) -> list[Subscription]:
    """Read these users' subscriptions to a topic. A user who has none gets an empty one."""
    wanted = {it: Subscription(topic, it) for it in user_ids}
    items = calls.get_many(_item_keys(org_id, it)[0] for it in wanted.values())
    return list((wanted | {it.user_id: it for it in map(_to_subscription, items)}).values())


def save(org_id: str, changed: Iterable[Subscription]) -> bool:
    """Store subscriptions. Return False if any of them has changed since it was read."""
    writes = []
    for it in changed:
        ttl = it.keep_until and calls.ttl(it.keep_until)
        values = it._asdict() | {"turns": to_json(it.turns), "version": it.version + 1}
        values["ttl"] = ttl
        topic_key, user_key = _item_keys(org_id, it)
        condition = "#version = :read" if it.version else "attribute_not_exists(pk)"
        writes.append(calls.put(topic_key, values, only_if=condition, read=it.version or None))
        writes.append(calls.put(user_key, values))
    return not calls.transact(*writes)


def walk_share(org_id: str, topic: str, prefix: str, *, first_page: int) -> Iterator[Subscription]:
    """Iterate over a topic's subscriptions whose slots have a prefix, including ended ones."""
    items = calls.starting_with(*keys.topic(org_id, topic, prefix), first_page=first_page)
    return map(_to_subscription, items)


def walk_topic(org_id: str, topic: str, after: str, *, first_page: int) -> Iterator[Subscription]:
    """Iterate over a topic's subscriptions after a slot, including ended ones."""
    items = calls.after(keys.topic(org_id, topic, after), first_page=first_page)
    return map(_to_subscription, items)


def walk_own(owner: Owner, after: str | None, *, first_page: int) -> Iterator[Subscription]:
    """Iterate over a user's subscriptions after a topic, including ended ones."""
    start = keys.subscription(owner, after) if after else Key(keys.subscriptions(owner), "")
    return map(_to_subscription, calls.after(start, first_page=first_page))


def erase(owner: Owner) -> None:
    """Delete all of a user's subscriptions."""
    for batch in batches(walk_own(owner, None, first_page=1000), MAX_CHANGES):
        calls.transact(*(calls.delete(key) for it in batch for key in _item_keys(owner.org_id, it)))


def _item_keys(org_id: str, it: Subscription) -> tuple[Key, Key]:
    topic_key = keys.topic(org_id, it.topic, keys.user_slot(it.user_id))
    return topic_key, keys.subscription(Owner(org_id, it.user_id), it.topic)


def _to_subscription(item: calls.Item) -> Subscription:
    turns = tuple(json.loads(item["turns"]))
    return Subscription(item["topic"], item["user_id"], turns, item["muted"], item["version"])
