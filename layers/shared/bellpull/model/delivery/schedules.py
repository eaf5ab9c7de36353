"""Converting times of day in a user's time zone to instants.

A time that a clock change skips is moved later by the length of the change. A time that a clock
change repeats means its first occurrence.
"""

from datetime import date, datetime, time, timedelta, tzinfo
from functools import cache

from bellpull.model.times import SECOND

_MONDAY = 0


def zone_named(name: str) -> str:
    """Return the canonical capitalization of an IANA time zone's name, or raise `ValueError`."""
    if (canonical := _zone_names().get(name.lower())) is None:
        raise ValueError("must be the name of an IANA time zone, as in Europe/Paris")
    return canonical


def local(instant: int, zone: str) -> datetime:
    return datetime.fromtimestamp(instant // SECOND, _zone(zone))


def next_time(since: int, of_day: str, zone: str, *, weekly: bool) -> int:
    """Return the first instant from `since` on at this time of day, on a Monday if `weekly`."""
    days = [
        it for it in _days_around(since, zone, ahead=8) if not weekly or it.weekday() == _MONDAY
    ]
    return min(at for day in days if (at := _instant(day, of_day, zone)) >= since)


def end_of_hours(instant: int, hours: tuple[str, str] | None, zone: str) -> int:
    """Return the end of these daily hours if the instant is within them, or else the instant."""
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


# Both functions use the tzdata package, since Lambda's runtime may have no time zone database.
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
