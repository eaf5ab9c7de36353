"""One request to one inbox, and what the plain inbox makes of it."""

from greenlet import getcurrent

from bellpull.model.errors import Unavailable
from tests.harness.wire import Death
from tests.proof.plain_inbox import PlainInbox
from tests.proof.soak.tasks import require


class Unanswered(Exception):
    """The caller cannot know what came of it."""


def attempt(cloud, intent, make):
    """Make a request. `intent` is given the ledger and the head of each of its commits."""
    task = getcurrent()
    task.intent = intent
    cloud.done["operations"] += 1
    try:
        answer = make()
    except (Unavailable, Death):
        raise Unanswered from None
    finally:
        task.intent = None
    if getattr(answer, "status", None) in (429, 503):
        raise Unanswered
    cloud.tasks.note("is answered", getattr(answer, "status", answer))
    return answer


def until_answered(cloud, intent, make):
    while True:
        try:
            return attempt(cloud, intent, make)
        except Unanswered:
            cloud.tasks.pause(cloud.weather.up_to(5000))


class Change:
    """`rule` takes a plain inbox and some ids, and gives the ids that it changed, or a status."""

    def __init__(self, ledger, rule, ids=None):
        self.ledger, self.rule, self.ids = ledger, rule, ids
        self.cloud = ledger.user.world
        self.began, self.changed = self.cloud.now, set()

    def __call__(self, ledger, head):
        require(ledger is self.ledger, "A request changed another inbox")
        # A request for several may take a commit for each shelf.
        ids = self.ids and [it for it in head.changes[-1].ids if it in self.ids]
        changed = self.rule(ledger.plain, ids)
        require(isinstance(changed, set), "It committed, and should have got", changed)
        self.changed |= changed

    def make(self, request):
        return attempt(self.cloud, self, request)

    def require_idle(self, ids=None, status=None):
        """At some moment of the request, it must have had nothing to do, or met this refusal."""
        outcomes = (self.rule(plain, ids) for plain in self._inboxes_met())
        wanted = status or set()
        require(
            any(it == wanted for it in outcomes), "At no moment was", status or "nothing", "right"
        )

    def _inboxes_met(self):
        ledger, skew = self.ledger, self.cloud.weather.most_skew
        first, last = self.began - skew, max(self.cloud.now + skew, ledger.clock)
        for moment in ledger.since(self.began):
            # The docs' limit: what lags behind two commits is met as it was, under a later head.
            is_behind = ledger.overtaken_until >= self.began
            is_behind &= moment.epoch < ledger.moments[-1].epoch
            for instant in (first, last, *(it.expires_at - 1 for it in moment.notes.values())):
                if first <= instant <= last:
                    yield PlainInbox.holding(moment.notes, moment.unseen, instant)
            if is_behind:
                plain = PlainInbox.holding(moment.notes, moment.unseen, first)
                plain.read(plain.ids())
                yield plain
