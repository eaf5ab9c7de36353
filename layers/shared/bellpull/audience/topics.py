"""Topic membership. A topic consists only of its subscriptions, so it is never created."""

from collections.abc import Callable, Sequence
from typing import Annotated, Literal

from pydantic import Field
from typing_extensions import TypedDict

from bellpull.model import ids
from bellpull.model.api.inputs import Flag, Id, Input
from bellpull.model.errors import NotFound
from bellpull.model.inbox.batches import batches, page
from bellpull.model.inbox.state import DEFAULT_ORG, Owner
from bellpull.model.sends import subscriptions
from bellpull.model.sends.subscriptions import Subscription
from bellpull.runtime import clock
from bellpull.table import keys, stale_reads, topics
from bellpull.table.stale_reads import StaleRead

MAX_USERS = 500
PAGE_SIZE = 500


class Membership(Input):
    """Users to subscribe to a topic, or to unsubscribe from it."""

    action: Literal["subscribe", "unsubscribe"]
    org_id: Id = DEFAULT_ORG
    topic: Id
    user_ids: Annotated[list[Id], Field(min_length=1, max_length=MAX_USERS)]


class Muting(Input):
    """One of the caller's topics, and whether its sends should skip the caller."""

    topic: Id
    muted: Flag


class TopicsQuery(Input):
    """A page of topics to list. `after` is the `next` of the previous page."""

    after: Annotated[str, Field(max_length=ids.MAX_LENGTH)] | None = None


class OwnTopic(TypedDict):
    """A subscription, as its user sees it."""

    topic: str
    muted: bool


class OwnTopics(TypedDict):
    """A page of the caller's topics. If `next` is not null, more may follow."""

    topics: list[OwnTopic]
    next: str | None


def apply(change: Membership) -> int:
    """Apply the change, and return how many subscriptions changed. It is safe to repeat."""
    rule = subscriptions.subscribe if change.action == "subscribe" else subscriptions.unsubscribe
    return sum(
        _change(change.org_id, change.topic, batch, lambda it: rule(it, clock.now()))
        for batch in batches(dict.fromkeys(change.user_ids), topics.MAX_CHANGES)
    )


def mute(owner: Owner, muting: Muting) -> OwnTopic:
    """Mute or unmute a topic for a user who is subscribed to it."""

    def rule(it: Subscription) -> Subscription:
        if not it.is_current:
            raise NotFound("You are not subscribed to that topic.")
        return it._replace(muted=muting.muted)

    _change(owner.org_id, muting.topic, [owner.user_id], rule)
    return {"topic": muting.topic, "muted": muting.muted}


def own(owner: Owner, after: str | None) -> OwnTopics:
    """List a page of a user's topics."""
    stored = topics.walk_own(owner, after, first_page=PAGE_SIZE + 1)
    found, last = page(stored, lambda it: it.is_current, PAGE_SIZE)
    listed = [OwnTopic(topic=it.topic, muted=it.muted) for it in found]
    return {"topics": listed, "next": last.topic if last else None}


def subscribers(org_id: str, topic: str, after: str | None) -> dict[str, object]:
    """List a page of a topic's members."""
    stored = topics.walk_topic(org_id, topic, after or "", first_page=PAGE_SIZE + 1)
    found, last = page(stored, lambda it: it.is_current, PAGE_SIZE)
    listed = [{"kind": "user", "id": it.user_id, "muted": it.muted} for it in found]
    return {"members": listed, "next": keys.user_slot(last.user_id) if last else None}


def _change(
    org_id: str, topic: str, user_ids: Sequence[str], rule: Callable[[Subscription], Subscription]
) -> int:
    def attempt() -> int:
        changed = [new for it in topics.read(org_id, topic, user_ids) if (new := rule(it)) != it]
        if changed and not topics.save(org_id, changed):
            raise StaleRead
        return len(changed)

    return stale_reads.retry(attempt)
