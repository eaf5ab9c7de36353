"""A user's place in a topic. A rule gives it as it is to be, which may be as it was."""

from bisect import bisect_right
from typing import NamedTuple

from bellpull.model.times import DAY

# A send that had started when a user left still finds them for this long.
_LEAVER_KEPT = DAY
_MAX_TURNS = 20


class Subscription(NamedTuple):
    """With no turns, the user has never been subscribed."""

    topic: str
    user_id: str
    turns: tuple[int, ...] = ()
    """When they joined, left, joined again and so on. A send that waits may be from any of it."""
    muted: bool = False
    version: int = 0

    @property
    def is_current(self) -> bool:
        """Whether the user is subscribed, muted or not."""
        return len(self.turns) % 2 == 1

    @property
    def keep_until(self) -> int | None:
        """A mute is kept for good, so that a service cannot undo it by subscribing anew."""
        return None if self.is_current or self.muted else self.turns[-1] + _LEAVER_KEPT

    def hears(self, sent_at: int) -> bool:
        """Tell whether the user is to get what was sent to the topic at an instant."""
        return not self.muted and bisect_right(self.turns, sent_at) % 2 == 1


def subscribe(it: Subscription, now: int) -> Subscription:
    """Join."""
    return it if it.is_current else _turn(it, now)


def unsubscribe(it: Subscription, now: int) -> Subscription:
    """Leave."""
    return _turn(it, now) if it.is_current else it


def _turn(it: Subscription, now: int) -> Subscription:
    """Of too many turns the oldest absence is forgotten, so that no send is lost."""
    turns = (*it.turns, max((now, *it.turns)))
    return it._replace(turns=turns if len(turns) <= _MAX_TURNS else turns[:1] + turns[3:])
