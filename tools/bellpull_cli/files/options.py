"""The options that say what a file does not."""

import functools
from collections.abc import Callable
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import click

from bellpull_cli.files.records import Choices, Shape, spelling

Command = Callable[..., None]


def file_options(shape: Shape) -> Callable[[Command], Command]:
    """Add them to a command, and pass them to it as `choices`."""
    options = [
        click.option(
            "--encoding",
            metavar="NAME",
            callback=_known_encoding,
            help="FILE's code page, such as cp1252. UTF-8, UTF-16 and UTF-32 need no naming.",
        ),
        click.option(
            "--column",
            "renamed",
            metavar="HEADING=FIELD",
            multiple=True,
            callback=lambda _context, _parameter, given: _columns(given, shape),
            help="The field of a CSV column with another heading. Repeat it for more.",
        ),
        click.option(
            "--ignore-unknown", is_flag=True, help="Pass over columns and fields that are unknown."
        ),
    ]
    if "expires_at" in shape.fields:
        options += [
            click.option(
                "--date-order",
                type=click.Choice(["dmy", "mdy", "ymd"], case_sensitive=False),
                help="How a CSV file means a date such as 01/02/2030.",
            ),
            click.option(
                "--time-zone",
                metavar="NAME",
                callback=_known_zone,
                help="That of a CSV file's dates and times, such as Europe/Berlin.",
            ),
        ]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_choices(*arguments: Any, **rest: Any) -> None:
            given = {name: rest.pop(name) for name in Choices._fields if name in rest}
            command(*arguments, choices=Choices(**given), **rest)

        return functools.reduce(lambda made, add: add(made), reversed(options), with_choices)

    return decorate


def _known_encoding(_: click.Context, __: click.Parameter, name: str | None) -> str | None:
    try:
        "a".encode(name or "utf-8")
    except LookupError:
        raise click.BadParameter(f"{name!r} is not an encoding. Try cp1252 or latin-1.") from None
    return name


def _known_zone(_: click.Context, __: click.Parameter, name: str | None) -> ZoneInfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise click.BadParameter(f"{name!r} is not a time zone. Try Europe/Berlin.") from None


def _columns(given: tuple[str, ...], shape: Shape) -> dict[str, str]:
    columns = {}
    for each in given:
        heading, _, name = each.rpartition("=")
        field = shape.field_named(name)
        if not (spelling(heading) and field):
            fields = ", ".join(sorted(shape.fields))
            raise click.BadParameter(f"{each!r} is not HEADING=FIELD, with one of: {fields}.")
        columns[spelling(heading)] = field
    return columns
