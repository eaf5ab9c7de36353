"""Digests and quiet hours by a user's own clock."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bellpull.model.delivery import schedules
from bellpull.model.times import DAY, HOUR, from_text, to_text

NEW_YORK = "America/New_York"


def at(text):
    return int(from_text(f"{text}:00Z"))


@pytest.mark.parametrize(
    ("since", "time", "zone", "weekly", "expected"),
    [
        ("2030-01-01T08:00", "08:00", "UTC", False, "2030-01-01T08:00"),
        ("2030-01-01T08:01", "08:00", "UTC", False, "2030-01-02T08:00"),
        ("2030-01-01T00:00", "08:00", "Asia/Kathmandu", False, "2030-01-01T02:15"),
        # The clocks go forward on 10 March and back on 3 November.
        ("2030-03-09T13:01", "08:00", NEW_YORK, False, "2030-03-10T12:00"),
        ("2030-11-02T12:01", "08:00", NEW_YORK, False, "2030-11-03T13:00"),
        ("2030-03-10T00:00", "02:30", NEW_YORK, False, "2030-03-10T07:30"),
        ("2030-11-03T00:00", "01:30", NEW_YORK, False, "2030-11-03T05:30"),
        ("2030-11-03T05:31", "01:30", NEW_YORK, False, "2030-11-04T06:30"),
        ("2030-03-04T13:01", "08:00", NEW_YORK, True, "2030-03-11T12:00"),
        # It is Monday there while it is Sunday in UTC.
        ("2030-01-01T00:00", "08:00", "Pacific/Kiritimati", True, "2030-01-06T18:00"),
    ],
)
def test_a_digest_comes_once_a_day_at_the_users_own_time(since, time, zone, weekly, expected):
    assert to_text(schedules.next_time(at(since), time, zone, weekly=weekly))[:16] == expected


@pytest.mark.parametrize(
    ("instant", "hours", "zone", "expected"),
    [
        ("2030-01-01T21:59", ("22:00", "07:00"), "UTC", "2030-01-01T21:59"),
        ("2030-01-01T22:00", ("22:00", "07:00"), "UTC", "2030-01-02T07:00"),
        ("2030-01-02T06:59", ("22:00", "07:00"), "UTC", "2030-01-02T07:00"),
        ("2030-01-02T07:00", ("22:00", "07:00"), "UTC", "2030-01-02T07:00"),
        ("2030-01-01T12:30", ("12:00", "13:00"), "UTC", "2030-01-01T13:00"),
        ("2030-01-01T23:00", ("12:00", "13:00"), "UTC", "2030-01-01T23:00"),
        ("2030-01-01T23:00", ("22:00", "00:00"), "UTC", "2030-01-02T00:00"),
        ("2030-03-10T03:00", ("22:00", "07:00"), NEW_YORK, "2030-03-10T11:00"),
        ("2030-11-03T02:00", ("22:00", "07:00"), NEW_YORK, "2030-11-03T12:00"),
    ],
)
def test_quiet_hours_hold_until_their_end(instant, hours, zone, expected):
    assert to_text(schedules.end_of_hours(at(instant), hours, zone))[:16] == expected


times = st.times().map(lambda it: f"{it:%H:%M}")
zones = st.sampled_from([NEW_YORK, "Australia/Lord_Howe", "Africa/Casablanca", "America/Santiago"])


@given(st.integers(at("2030-01-01T00:00"), at("2031-01-01T00:00")), times, times, zones)
def test_nothing_is_held_for_much_more_than_a_day(instant, start, end, zone):
    assert 0 <= schedules.end_of_hours(instant, (start, end), zone) - instant <= DAY + HOUR
    assert 0 <= schedules.next_time(instant, start, zone, weekly=False) - instant <= DAY + HOUR
