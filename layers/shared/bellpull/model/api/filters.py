"""The `filter` language: JSON that is compiled once into a predicate on notifications."""

import operator
from collections.abc import Callable, Mapping
from typing import Any

from bellpull.model import ids, times
from bellpull.model.api import fields
from bellpull.model.api.inputs import flag, snake_case

MAX_DEPTH = 8
MAX_CONDITIONS = 50

Fields = Mapping[str, Any]
Test = Callable[[Fields], bool]
_Check = Callable[[Any], bool]

_COMPARISONS = {"lt": operator.lt, "lte": operator.le, "gt": operator.gt, "gte": operator.ge}
_SEARCHES: dict[str, Callable[[str, str], bool]] = {
    "contains": operator.contains,
    "starts_with": str.startswith,
    "ends_with": str.endswith,
}
_OPERATORS = {"eq", "neq", "in", "not_in", "is_null", *_COMPARISONS, *_SEARCHES}


class Filter:
    """A parsed filter. An invalid one raises `ValueError` with a message that locates the error."""

    def __init__(self, source: object) -> None:
        self.fields: set[str] = set()
        """The fields that the filter reads, so that a caller can load only those."""
        self._conditions = 0
        self.matches = self._object(source, 1, None)

    def _object(self, source: object, depth: int, group: str | None) -> Test:
        parts = self._parts(source, depth)
        return _all([self._part(name, value, depth, group) for name, value in parts.items()])

    def _parts(self, source: object, depth: int) -> dict[str, Any]:
        if not isinstance(source, dict):
            raise ValueError("must be a JSON object at every level")
        if depth > MAX_DEPTH:
            raise ValueError(f"must be at most {MAX_DEPTH} deep")
        if not source:
            self._count_condition()
        return source

    def _part(self, name: str, value: object, depth: int, group: str | None) -> Test:
        if name.upper() in ("AND", "OR", "NOT"):
            return self._logic(name.upper(), value, depth + 1, group)
        if group is None and name in (*fields.GROUPS, "metadata") and not isinstance(value, dict):
            raise ValueError(f'{name} takes an object of its fields, such as {{"id": null}}')
        if group is None and name in fields.GROUPS:
            return self._object(value, depth + 1, name)
        field = fields.field_named(name, group)
        self.fields.add(field)
        if field == "metadata":
            keys = self._parts(value, depth + 1).items()
            return _all([self._metadata((key,), inner, depth + 1) for key, inner in keys])
        operations = value if isinstance(value, dict) else {"eq": value}
        if not operations:
            raise ValueError(f"{field} needs an operator")
        return _all([self._field(field, *operation) for operation in operations.items()])

    def _logic(self, keyword: str, value: object, depth: int, group: str | None) -> Test:
        if keyword == "NOT" and not isinstance(value, list):
            value = [value]
        if not isinstance(value, list):
            raise ValueError(f"{keyword} takes a list")
        if not value:
            self._count_condition()
        tests = [self._object(inner, depth, group) for inner in value]
        if keyword == "AND":
            return _all(tests)
        wanted = keyword == "OR"
        return lambda notification: any(test(notification) for test in tests) is wanted

    def _field(self, field: str, name: str, operand: object) -> Test:
        self._count_condition()
        convert = _CONVERSIONS.get(field, _text)
        if snake_case(name) in _SEARCHES and convert is not _text:
            raise ValueError(f"{field} is not text, so {name} does not apply")
        check = _check(field, name, operand, convert)
        return lambda notification: check(notification[field])

    def _metadata(self, path: tuple[str, ...], value: object, depth: int) -> Test:
        """Compile a metadata test. Below the first level, an operator's name is never a key."""
        tests = []
        for name, inner in (value if isinstance(value, dict) and value else {"eq": value}).items():
            if snake_case(name) in _OPERATORS:
                self._count_condition()
                check = _check(ascii(".".join(("metadata", *path))), name, inner, lambda it: it)
                tests.append(_at_path(path, check))
            else:
                self._parts(value, depth + 1)
                tests.append(self._metadata((*path, name), inner, depth + 1))
        return _all(tests)

    def _count_condition(self) -> None:
        self._conditions += 1
        if self._conditions > MAX_CONDITIONS:
            raise ValueError(f"must have at most {MAX_CONDITIONS} conditions")


def _all(tests: list[Test]) -> Test:
    return tests[0] if len(tests) == 1 else lambda item: all(test(item) for test in tests)


def _at_path(path: tuple[str, ...], check: _Check) -> Test:
    def test(notification: Fields) -> bool:
        value = notification["metadata"]
        for key in path:
            value = value.get(key) if isinstance(value, dict) else None
        return check(value)

    return test


def _text(operand: object) -> str:
    return operand if isinstance(operand, str) else ids.given_id(operand)


def _time(operand: object) -> str:
    """Convert a time to text that compares correctly with a notification's timestamps."""
    moment = min(max(times.from_text(operand), 0), 2_900_000 * times.DAY)
    # A time between two milliseconds sorts after the earlier one, and equals neither.
    return times.to_text(int(moment)) + ("+" if moment % 1 else "")


def _number(operand: object) -> object:
    if _kind(operand) is not float:
        raise ValueError("must be a number")
    return operand


_CONVERSIONS: dict[str, Callable[[object], Any]] = {
    **dict.fromkeys(fields.TIMES, _time),
    **dict.fromkeys(fields.FLAGS, flag),
    **dict.fromkeys(fields.NUMBERS, _number),
}


def _check(field: str, name: str, operand: object, convert: Callable[[object], Any]) -> _Check:
    operation = snake_case(name)
    if operation not in _OPERATORS:
        raise ValueError(f"{name!a} on {field} is not an operator")
    try:
        return _operation(operation, operand, convert)
    except ValueError as error:
        raise ValueError(f"{name} on {field}: the value {error}") from None


def _operation(name: str, operand: object, convert: Callable[[object], Any]) -> _Check:
    """Compile an operator. Null equals only null and is unordered. `neq` and `notIn` negate."""
    if name == "is_null":
        wanted = flag(operand)
        return lambda value: (value is None) is wanted
    if name in ("eq", "neq", "in", "not_in"):
        options = [operand] if name in ("eq", "neq") else operand
        if not isinstance(options, list):
            raise ValueError("must be a list")
        is_listed = _one_of([None if option is None else convert(option) for option in options])
        return is_listed if name in ("eq", "in") else lambda value: not is_listed(value)
    other = convert(operand)
    if name in _SEARCHES:
        return _search(name, other)
    if not isinstance(other, str | int | float):
        raise ValueError("must be text or a number")
    compare, kind = _COMPARISONS[name], _kind(other)
    return lambda value: _kind(value) is kind and bool(compare(value, other))


def _search(name: str, operand: object) -> _Check:
    if name != "contains" and not isinstance(operand, str):
        raise ValueError("must be text")
    search, is_operand = _SEARCHES[name], _one_of([operand])

    def check(value: object) -> bool:
        if isinstance(value, list):
            return name == "contains" and operand in value and any(map(is_operand, value))
        return isinstance(value, str) and isinstance(operand, str) and search(value, operand)

    return check


def _one_of(options: list[Any]) -> _Check:
    nested = [option for option in options if isinstance(option, dict | list)]
    scalars = {(_kind(it), it) for it in options if not isinstance(it, dict | list)}
    return lambda it: it in nested if isinstance(it, dict | list) else (_kind(it), it) in scalars


def _kind(value: object) -> type:
    """Return a value's JSON type, so that 1 equals 1.0 but does not equal true."""
    return float if type(value) is int else type(value)
