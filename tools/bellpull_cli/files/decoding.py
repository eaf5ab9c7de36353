"""A file's bytes as text."""

import codecs
import json
from typing import BinaryIO

import click

MAX_MEGABYTES = 100

# The beginnings of a zip archive (xlsx, ods, numbers) and of the older Excel's container.
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_text(file: BinaryIO, encoding: str | None) -> str:
    """The whole of it, with each kind of line end as a newline."""
    data = file.read(MAX_MEGABYTES * 10**6 + 1)
    if len(data) > MAX_MEGABYTES * 10**6:
        raise click.ClickException(
            f"The file is over {MAX_MEGABYTES} MB, so nothing was sent. Split it."
        )
    if data.startswith(_WORKBOOKS):
        raise click.ClickException(
            "The file is a workbook or an archive, so nothing was sent. Save the sheet as CSV."
        )
    detected = json.detect_encoding(data)
    # A code page is never guessed: the wrong one would send damaged text to people.
    chosen = codecs.lookup(encoding if encoding and detected == "utf-8" else detected).name
    try:
        text = _with_newlines(data.decode(chosen, "surrogatepass"))
    except UnicodeDecodeError as error:
        before = _with_newlines(error.object[: error.start].decode(chosen, "replace"))
        raise _undecodable(before, f"the byte 0x{error.object[error.start]:02x}", chosen) from error
    if "\x00" in text:
        raise _undecodable(text.partition("\x00")[0], "the byte 0x00", f"text in {chosen}")
    return text.removesuffix("\n").removesuffix("\x1a")  # the end-of-file mark of DOS


def _with_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _undecodable(before: str, found: str, expected: str) -> click.ClickException:
    line = before.count("\n") + 1
    return click.ClickException(
        f"line {line}: {found} is not {expected}, so nothing was sent. "
        "Save the file as UTF-8, or name its encoding, as in --encoding cp1252."
    )
