"""Printing. Results go to standard output, and all else to standard error."""

import json
import re
from collections.abc import Iterable, Sequence

import click

# With Unicode's line breaks, and the overrides that would turn the rest of a line round.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\ud800-\udfff]")


def show(result: object, text: str, *, as_json: bool) -> None:
    click.echo(json.dumps(result) if as_json else text)


def say(text: str) -> None:
    click.echo(printable(text), err=True)


def printable(text: object) -> str:
    """Other people write titles and names, and a terminal would obey escape codes in them."""
    return _CONTROL.sub(" ", str(text))


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Columns as wide as their widest cell. Put the one with long texts last."""
    cells = [[printable("" if it is None else it) for it in row] for row in (headings, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
