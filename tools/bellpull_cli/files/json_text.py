"""The objects of a JSON or JSON Lines file, each with the line on which it begins."""

import json
import re
from collections.abc import Iterator
from typing import Any

from bellpull_cli.files.records import Problems, Record, Shape, is_empty, quoted

# Between values: white space, commas, the byte-order marks of files that were joined together,
# the separator of JSON text sequences, and the end-of-file mark of DOS.
_GAP = re.compile(r"[\s,\ufeff\x1e\x1a]*")
_BEGINNING = re.compile(_GAP.pattern + r"""(\{|\[\s*([\[\]{"\d]|\Z))""")
_NEXT_RECORD = re.compile(r"\n(?=\{)")


class _Unclear(ValueError):
    """It is JSON, but does not say one thing."""


def begins_as_json(text: str) -> bool:
    return _BEGINNING.match(text) is not None


def read(text: str, shape: Shape, problems: Problems) -> Iterator[Record]:
    """The objects may follow one another, or be in a list, or be in a function's payload."""
    line, counted_to = 1, 0
    for position, value in _values(text, shape):
        line, counted_to = line + text.count("\n", counted_to, position), position
        if isinstance(value, dict):
            yield Record(line, value)
        else:
            problems.add(line, _describe(value, line))


def parse(text: str) -> Any:
    """One value. Raises ValueError."""
    try:
        return _DECODER.decode(text)
    except RecursionError:
        raise ValueError("it is nested too deeply") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for name, value in pairs:
        if name in members and members[name] != value:
            raise _Unclear(f"{quoted(name)} is given twice with different values")
        members[name] = value
    return members


_DECODER = json.JSONDecoder(object_pairs_hook=_object)
_LENIENT = json.JSONDecoder()


def _values(text: str, shape: Shape) -> Iterator[tuple[int, object]]:
    """Each value with its position, lists unwrapped. One that cannot be read comes as its error."""
    position = _past_gap(text, 0)
    while position < len(text):
        try:
            value, end = _LENIENT.raw_decode(text, position)
        except (ValueError, RecursionError) as error:
            yield position, error
            # In JSON Lines the next line stands alone. Inside a broken list, nothing does.
            following = text[position] != "[" and _NEXT_RECORD.search(text, position)
            end = following.end() if following else len(text)
        else:
            if isinstance(value, list):
                yield from _items(text, position)
            elif isinstance(value, dict) and not value.keys().isdisjoint(shape.lists):
                yield from _payload(text, position, shape)
            else:
                yield position, _at(text, position)[0]
        position = _past_gap(text, end)


def _payload(text: str, start: int, shape: Shape) -> Iterator[tuple[int, object]]:
    """The records in a payload's list, in the organisation that it names."""
    members = list(_members(text, start))
    shared = [(name, it) for name, _, it in members if shape.field_named(name) == "org_id"]
    for name, position, value in members:
        if name in shape.lists and isinstance(value, list):
            for place, item in _items(text, position):
                yield place, _in_organisation(item, shared, shape)
        elif name in shape.lists and isinstance(value, dict):
            yield position, _in_organisation(_at(text, position)[0], shared, shape)
        elif (name, value) not in shared and value not in (None, []):
            yield position, _Unclear(f"{quoted(name)} has no place beside the list of records")
        elif shared and shape.field_named(name) == "org_id" and value != shared[0][1]:
            yield position, _Unclear(f"{quoted(name)} is given twice with different values")


def _in_organisation(item: object, shared: list[tuple[str, Any]], shape: Shape) -> object:
    if not shared or not isinstance(item, dict):
        return item
    own = [name for name in item if shape.field_named(name) == "org_id"]
    if not all(is_empty(item[name]) for name in own):
        return item
    return {name: it for name, it in item.items() if name not in own} | {"org_id": shared[0][1]}


def _members(text: str, start: int) -> Iterator[tuple[str, int, Any]]:
    position = _past_gap(text, start + 1)
    while text[position] != "}":
        name, position = _LENIENT.raw_decode(text, position)
        start = _past_gap(text, text.index(":", position) + 1)
        value, position = _LENIENT.raw_decode(text, start)
        yield name, start, value
        position = _past_gap(text, position)


def _items(text: str, start: int) -> Iterator[tuple[int, object]]:
    position = _past_gap(text, start + 1)
    while text[position] != "]":
        item, end = _at(text, position)
        yield position, item
        position = _past_gap(text, end)


def _at(text: str, position: int) -> tuple[object, int]:
    """A value that is known to be JSON, and where it ends."""
    try:
        return _DECODER.raw_decode(text, position)
    except (_Unclear, RecursionError) as error:
        return error, _LENIENT.raw_decode(text, position)[1]


def _past_gap(text: str, position: int) -> int:
    gap = _GAP.match(text, position)
    return gap.end() if gap else position


def _describe(value: object, line: int) -> str:
    if isinstance(value, json.JSONDecodeError):
        place = "" if value.lineno == line else f"line {value.lineno}, "
        found = value.doc[value.pos : value.pos + 20].partition("\n")[0]
        reason = value.msg.removesuffix(" at")
        if found.startswith(("}", "]")) and value.doc[: value.pos].rstrip().endswith(","):
            reason = "JSON allows no comma before the closing bracket"
        elif found.startswith(("//", "/*", "#")):
            reason = "JSON allows no comment"
        return f"{reason} at {place}column {value.colno}: {found or '(end)'}"
    if isinstance(value, _Unclear):
        return str(value)
    if isinstance(value, Exception):
        return "nested too deeply, or with too long a number"
    return f"expected an object, found {json.dumps(value)[:40]}"
