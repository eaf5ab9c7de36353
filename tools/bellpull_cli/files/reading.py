"""A file's records, whatever its format. If any of it is in doubt, none of it is given."""

import re
import unicodedata
from collections.abc import Iterator
from typing import BinaryIO

import click

from bellpull_cli.files import cells, csv_text, json_text, times
from bellpull_cli.files.decoding import read_text
from bellpull_cli.files.records import Choices, Problems, Record, Shape, is_empty, quoted
from bellpull_cli.output import say

MAX_RECORDS = 1_000_000

_CAPITAL = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")


def read_records(file: BinaryIO, shape: Shape, choices: Choices) -> list[Record]:
    """All of them, or an error that names each line that cannot be read."""
    text, problems = read_text(file, choices.encoding), Problems()
    records: list[Record] = []
    ignored: set[str] = set()
    for record in _records(text, shape, choices, problems):
        if len(records) == MAX_RECORDS:
            raise click.ClickException(
                f"The file has over {MAX_RECORDS:,} records, so nothing was sent. Split it."
            )
        for name in list(record.fields):
            field = shape.field_named(name)
            if field:
                _check(record, name, field, problems)
                _rename(record, name, field, problems)
            elif choices.ignore_unknown:
                del record.fields[name]
                if name not in ignored:
                    ignored.add(name)
                    say(f"line {record.line}: {quoted(name)} is ignored")
        records.append(record)
    problems.raise_any()
    if not records:
        raise click.ClickException("The file is empty of records, so nothing was sent.")
    return records


def is_padded(text: str) -> bool:
    """Whether an id begins or ends with something that cannot be seen."""
    ends = text[:1] + text[-1:]
    return any(it.isspace() or unicodedata.category(it) in ("Cc", "Cf") for it in ends)


def _records(text: str, shape: Shape, choices: Choices, problems: Problems) -> Iterator[Record]:
    if not text.strip() or json_text.begins_as_json(text):
        return json_text.read(text, shape, problems)
    if header := csv_text.find_header(text, shape, choices):
        return csv_text.read(text, header, shape, choices, problems)
    if "\n{" in text or "\n[" in text:  # JSON, after something that is not
        return json_text.read(text, shape, problems)
    first = quoted(text.lstrip().partition("\n")[0])
    raise click.ClickException(
        f"line 1: the file is not JSON, and no header is among its first lines, so nothing was "
        f"sent. It begins with {first}. A header names some of these, or --column HEADING=FIELD "
        f"does: {', '.join(sorted(shape.fields))}."
    )


def _rename(record: Record, name: str, field: str, problems: Problems) -> None:
    """Give a field its own name, unless it has one that the service takes in any input."""
    if name == field or (
        name[0].islower() and _CAPITAL.sub("_", name).lower() in (field, "organization_id")
    ):
        return
    value, other = record.fields.pop(name), record.fields.get(field)
    if is_empty(other):
        record.fields[field] = value
    elif not is_empty(value) and value != other:
        problems.add(record.line, f"{field} is given twice with different values, once as {name}")


def _check(record: Record, name: str, field: str, problems: Problems) -> None:
    value = record.fields[name]
    if not isinstance(value, str) or not value:
        return
    if cells.is_id(field) and is_padded(value):
        problem = "begins or ends with a space or a hidden character, and would be another id"
        problems.add(record.line, f"{name}: {quoted(value)} {problem}")
    if field == "expires_in":
        try:
            record.fields[name] = times.seconds(value)
        except ValueError as error:
            problems.add(record.line, f"{name}: {quoted(value)} {error}")
