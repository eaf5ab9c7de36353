"""Times and lifetimes as people and spreadsheets write them. Nothing is guessed."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, tzinfo

from bellpull_cli.files.records import Choices

_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400, "w": 604_800}
_WHOLE_NUMBER = re.compile(r"(\d{1,12})([.,]00?)?")  # three zeros could be thousands
_PART = re.compile(r"(\d{1,12}) ?([smhdw]) ?")
_DATE = re.compile(r"(\d{1,4})[./年-] ?(\d{1,2})[./月-] ?(\d{1,4})[.日]?(?:(?:T|,? +)(.+))?")
_CLOCK = re.compile(
    r"(\d\d?)[:.](\d\d)(?:[:.](\d\d)(?:[.,]\d+)?)?\s*([AP]M)?\s*(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?"
)
_NO_TIME = "is not a date or a time. Write it as 2030-01-31 or 2030-01-31 09:00Z"


def seconds(text: str) -> int:
    """A lifetime such as 7d, 1h30m or 90."""
    text = text.strip()
    if whole := _WHOLE_NUMBER.fullmatch(text):
        return int(whole[1])
    # A capital M could be months.
    parts = text if "M" in text else text.lower()
    if not parts or _PART.sub("", parts):
        raise ValueError("is not a lifetime. Write seconds, or as in 30m, 12h, 7d or 2w")
    return sum(int(number) * _SECONDS[unit] for number, unit in _PART.findall(parts))


def instant(text: str, choices: Choices) -> str:
    """A cell's date or time, as the service takes it."""
    with suppress(ValueError):
        if datetime.fromisoformat(text).tzinfo:
            return text
    if not (found := _DATE.fullmatch(text.upper())):
        raise ValueError(_NO_TIME)
    day = _day(found.groups()[:3], choices.date_order)
    if not found[4] and not choices.time_zone:
        return day.isoformat()
    return _moment(day, found[4] or "0:00", choices.time_zone).isoformat()


def _day(numbers: tuple[str, ...], order: str | None) -> date:
    orders = ["ymd"] if len(numbers[0]) == 4 else [order] if order else ["dmy", "mdy", "ymd"]
    readings = set()
    for each in orders:
        parts = dict(zip(each, numbers, strict=True))
        year = int(parts["y"]) + (2000 if len(parts["y"]) == 2 else 0)
        with suppress(ValueError):
            if len(parts["y"]) in (2, 4):
                readings.add(date(year, int(parts["m"]), int(parts["d"])))
    if len(readings) > 1:
        either = " or ".join(map(str, sorted(readings)))
        raise ValueError(f"could be {either}. Say which with --date-order")
    if not readings:
        raise ValueError(f"is not a date in the order {order}" if orders == [order] else _NO_TIME)
    return readings.pop()


def _moment(day: date, clock: str, zone: tzinfo | None) -> datetime:
    if not (found := _CLOCK.fullmatch(clock)):
        raise ValueError(_NO_TIME)
    hour, minute, second, half, offset = found.groups()
    hours = int(hour) % 12 + 12 * (half == "PM") if half else int(hour)
    try:
        moment = datetime.combine(day, time(hours, int(minute), int(second or 0)), zone or UTC)
        if offset:
            stated = time.fromisoformat("00:00" + (offset if offset[0] in "+-" else "Z"))
            return moment.replace(tzinfo=stated.tzinfo)
    except ValueError:
        raise ValueError(_NO_TIME) from None
    if zone is None:
        raise ValueError("has no time zone. Give one, as in --time-zone Europe/Berlin")
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise ValueError("is skipped or repeated when the clocks change. Add its offset")
    return moment
