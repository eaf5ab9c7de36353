"""A user's subscription to a topic. Each rule returns the result, which may be unchanged."""

from bisect import bisect_right
from typing import NamedTuple

from bellpull.model.times import DAY

# A subscription is kept this long after it ends, so that a send in progress still finds the user.
_KEPT_AFTER_LEAVING = DAY
_MAX_TURNS = 20


class Subscription(NamedTuple):
    """A subscription and its history. If `turns` is empty, the user has never subscribed."""

    topic: str
    user_id: str
    turns: tuple[int, ...] = ()
    """When the user joined, left, rejoined and so on. A delayed send may date from any period."""
    muted: bool = False
    version: int = 0

    @property
    def is_current(self) -> bool:
        """Whether the user is subscribed, muted or not."""
        return len(self.turns) % 2 == 1

    @property
    def keep_until(self) -> int | None:
        """When the stored item expires, if it does.

        A muted subscription never expires, so a service cannot undo the mute by subscribing again.
        """
        return None if self.is_current or self.muted else self.turns[-1] + _KEPT_AFTER_LEAVING

    def receives(self, sent_at: int) -> bool:
        """Return whether the user should receive what was sent to the topic at an instant."""
        return not self.muted and bisect_right(self.turns, sent_at) % 2 == 1


def subscribe(it: Subscription, now: int) -> Subscription:
    return it if it.is_current else _toggle(it, now)


def unsubscribe(it: Subscription, now: int) -> Subscription:
    return _toggle(it, now) if it.is_current else it


def _toggle(it: Subscription, now: int) -> Subscription:
    """Record a join or a leave. Beyond the limit, forget the oldest absence, so no send is lost."""
    turns = (*it.turns, max((now, *it.turns)))
    return it._replace(turns=turns if len(turns) <= _MAX_TURNS else turns[:1] + turns[3:])
