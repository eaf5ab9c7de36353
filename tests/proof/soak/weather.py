"""What goes wrong in one episode, and how often. Each draws its own mix of faults."""

from collections import Counter

from bellpull.model.times import MINUTE, SECOND
from tests.harness import wire
from tests.proof import faults


def daily_quota(call):
    if call.operation == "SendEmail":
        said = {"Code": "TooManyRequestsException", "Message": "Daily message quota exceeded."}
        return wire.answer(429, Error=said)
    return None


def outage(_):
    return wire.error("InternalServerError", 500)


AT_A_CALL = [
    faults.throttling,
    faults.conflict,
    faults.unprocessed,
    faults.lost_reply,
    faults.death_before,
    faults.death_after,
    daily_quota,
    outage,
]

# At these rates, a job that sets itself again would otherwise breed without end.
_MOST_DOUBLED = 300


class Weather:
    def __init__(self, chance):
        self.chance, self.struck, self.is_calm = chance, Counter(), False
        self.most_skew = chance.choice([0, 0, 50, 50, SECOND, 20 * SECOND])
        self._kinds = chance.sample(AT_A_CALL, chance.randint(2, len(AT_A_CALL)))
        self._rates = {
            "call": chance.choice([0, 0.005, 0.02, 0.06]),
            "slow_call": chance.choice([0, 0.02, 0.1]),
            "slow_commit": chance.choice([0, 0.1, 0.5]),
            "late": chance.choice([0, 0.05, 0.2]),
            "twice": chance.choice([0, 0.05, 0.3]),
            "push_service": chance.choice([0, 0.05, 0.3]),
        }

    def brings(self, kind):
        happens = not self.is_calm and self.chance.random() < self._rates[kind]
        happens &= kind != "twice" or self.struck[kind] < _MOST_DOUBLED
        self.struck[kind] += happens and kind != "call"
        return happens

    def fault(self):
        """One for a call, if any, and how many of the SDK's attempts in a row it strikes."""
        if not self.brings("call"):
            return None, 0
        return self.chance.choice(self._kinds), self.chance.choice([1, 1, 3])

    def up_to(self, most):
        return int(self.chance.random() * most)

    def latency(self):
        return 1 + self.up_to(SECOND if self.brings("slow_call") else 10)

    def lateness(self):
        if self.brings("late"):
            return self.up_to(self.chance.choice([SECOND, 10 * SECOND, 11 * MINUTE]))
        return self.up_to(50)

    def skew(self):
        skew = self.up_to(2 * self.most_skew) - self.most_skew
        self.struck["skewed_clock"] += abs(skew) > 100
        return skew
