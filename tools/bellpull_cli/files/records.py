"""What is read from a file, and what can be wrong with it."""

import unicodedata
from collections.abc import Mapping
from datetime import tzinfo
from functools import lru_cache
from typing import Any, NamedTuple

import click

from bellpull_cli.output import printable

MOST_PROBLEMS_SHOWN = 20


class Record(NamedTuple):
    line: int
    fields: dict[str, Any]


class Shape(NamedTuple):
    """The fields of one kind of record, by the other names that they go by."""

    lists: tuple[str, ...]
    """What the list is called in a JSON object that wraps it."""
    fields: frozenset[str]
    aliases: Mapping[str, str]

    def field_named(self, name: str) -> str | None:
        spelt = spelling(name)
        return self.aliases.get(spelt) or _by_spelling(self.fields).get(spelt)


class Choices(NamedTuple):
    """What the user has said about a file, where the file itself does not say."""

    encoding: str | None
    renamed: Mapping[str, str]
    """Fields by the spelling of their headings."""
    ignore_unknown: bool
    date_order: str | None = None
    time_zone: tzinfo | None = None


class Problems:
    """Gathers what is wrong with a file, and gives up once there is a screenful."""

    def __init__(self) -> None:
        self._found: list[str] = []

    def add(self, line: int, message: str) -> None:
        if len(self._found) == MOST_PROBLEMS_SHOWN:
            self._found.append(f"and more, from line {line} on")
            self.raise_any()
        self._found.append(f"line {line}: {printable(message)}")

    def raise_any(self) -> None:
        if self._found:
            lines = ["The file cannot be read as it is, so nothing was sent.", *self._found]
            raise click.ClickException("\n".join(lines))


def is_empty(value: object) -> bool:
    return value in (None, "", {})


def quoted(text: str) -> str:
    """A value for a message: short, and with what is invisible written out."""
    return repr(text if len(text) <= 60 else f"{text[:30]}…{text[-29:]}")


@lru_cache(maxsize=1024)
def spelling(name: str) -> str:
    """What `User ID`, `user_id` and `userId` have in common."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


@lru_cache
def _by_spelling(fields: frozenset[str]) -> dict[str, str]:
    return {spelling(field): field for field in fields}
