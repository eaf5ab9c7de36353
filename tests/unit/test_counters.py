import random

from hypothesis import given
from hypothesis import strategies as st

from bellpull.model.inbox.counters import Counters, State, rounded_expiry
from bellpull.model.times import DAY, HOUR, MINUTE

NOW = 1_900_000_000_123
minutes = st.integers(0, 365 * 24 * 60).map(lambda it: (NOW // MINUTE + it) * MINUTE)
additions = st.lists(st.tuples(minutes, st.sampled_from(State), st.integers(1, 10**7)))


@given(additions, minutes, st.integers(-1, 1))
def test_stored_counters_sum_what_has_not_expired(added, minute, offset):
    now = minute + offset
    counters = Counters.unpack(Counters().plus(added).pack()).at(now)
    for state in State:
        alive = [amount for expiry, its, amount in added if its is state and expiry > now]
        assert counters.count(state) == sum(alive)


def test_a_count_drops_at_the_very_instant_of_expiry():
    counters = Counters().plus([(5 * MINUTE, State.UNREAD, 1)])
    assert [counters.at(5 * MINUTE + it).count(State.UNREAD) for it in (-1, 0)] == [1, 0]


def test_no_choice_of_lifetimes_makes_more_than_about_200_rows():
    chance, counters = random.Random(0), Counters()
    for now in range(NOW, NOW + 3 * DAY, 5 * MINUTE):
        wanted = [now + chance.randrange(1, most) for most in (HOUR, 2 * DAY, 90 * DAY) * 9]
        counters = counters.at(now).plus((rounded_expiry(it, now), State.READ, 1) for it in wanted)
        assert len(counters.minutes) <= 61 + 49 + 91


@given(additions, st.data())
def test_a_part_of_the_unread_is_stored_beside_the_whole(added, data):
    unread = [it for it in added if it[1] is State.UNREAD]
    some = [(*at, data.draw(st.sampled_from([0, 1, amount]))) for *at, amount in unread]
    whole, part = Counters().plus(added), Counters().plus(some)
    assert whole.unpack_part(whole.pack_part(part)) == part
