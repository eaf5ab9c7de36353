"""Times of day in a user's own zone, as instants.

A time that a change of the clocks skips comes as late as the change is long. One that it repeats
counts the first time.
"""

from datetime import date, datetime, time, timedelta, tzinfo
from functools import cache

from bellpull.model.times import SECOND

_MONDAY = 0


def zone_named(name: str) -> str:
    """Give the proper spelling of an IANA zone's name."""
    if (proper := _zone_names().get(name.lower())) is None:
        raise ValueError("must be the name of an IANA time zone, as in Europe/Paris")
    return proper


def local(instant: int, zone: str) -> datetime:
    """Give an instant as a clock in a zone shows it."""
    return datetime.fromtimestamp(instant // SECOND, _zone(zone))


def next_time(since: int, of_day: str, zone: str, *, weekly: bool) -> int:
    """Give the first instant, from `since` on, that is this time of a day, or of a Monday."""
    days = [
        it for it in _days_around(since, zone, ahead=8) if not weekly or it.weekday() == _MONDAY
    ]
    return min(at for day in days if (at := _instant(day, of_day, zone)) >= since)


def end_of_hours(instant: int, hours: tuple[str, str] | None, zone: str) -> int:
    """Give the end of these daily hours if the instant is within them, and else the instant."""
    if hours:
        start, end = hours
        for day in _days_around(instant, zone, ahead=0):
            until = _instant(day + timedelta(days=end < start), end, zone)
            if _instant(day, start, zone) <= instant < until:
                return until
    return instant


def _days_around(instant: int, zone: str, *, ahead: int) -> list[date]:
    today = local(instant, zone).date()
    return [today + timedelta(days=offset) for offset in range(-1, ahead + 1)]


def _instant(day: date, of_day: str, zone: str) -> int:
    return int(datetime.combine(day, time.fromisoformat(of_day), _zone(zone)).timestamp()) * SECOND


# Both come from the tzdata package, since Lambda's runtime may have no zones of its own.
@cache
def _zone_names() -> dict[str, str]:
    from importlib.resources import files

    return {it.lower(): it for it in files("tzdata").joinpath("zones").read_text().split()}


@cache
def _zone(name: str) -> tzinfo:
    from importlib.resources import files
    from zoneinfo import ZoneInfo

    with files("tzdata").joinpath("zoneinfo", *name.split("/")).open("rb") as data:
        return ZoneInfo.from_file(data, name)
