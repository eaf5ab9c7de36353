"""The rows of a spreadsheet's CSV, as the records that JSON would give."""

import csv
import re
from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import NamedTuple

from bellpull_cli.files import cells
from bellpull_cli.files.records import Choices, Problems, Record, Shape, quoted, spelling
from bellpull_cli.output import say

HEADER_WITHIN = 50

_IF_A_RECORD = 'If it is a record, write one of its cells as ="text".'
_SEPARATORS = ",;\t|"
_LINE = re.compile(r".*\n|.+")
# Excel reads such a first line as naming the separator.
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_TOTAL = re.compile(
    r"(grand |sub|tussen)?tota(l|ls|al|le|lt)( general| général| geral| complessivo)?|eindtotaal"
    r"|sum|summe|summa|suma|razem|gesamt(summe|ergebnis)?|ergebnis"
    r"|(общий )?итого?|合計|総計|合计|总计"
)

_Row = tuple[int, list[str] | csv.Error]


class Header(NamedTuple):
    line: int
    headings: list[str]
    separator: str
    spaced: bool
    """Whether a space follows each separator, as where the file was typed."""


def find_header(text: str, shape: Shape, choices: Choices) -> Header | None:
    """The first line that looks like one by some separator, or else that has a known heading."""
    declared = _DECLARATION.match(text)
    doubtful = None
    for line, found in enumerate(islice(_LINE.finditer(text), HEADER_WITHIN), 1):
        best, most = None, 0
        for separator in declared[1] if declared else _SEPARATORS:
            _, headings = next(_rows(text[found.start() : found.start() + 100_000], separator))
            if isinstance(headings, csv.Error):
                continue
            known = sum(_field(it, shape, choices) is not None for it in headings)
            if known > most:
                spaced = len(headings) > 1 and all(it.startswith(" ") for it in headings[1:])
                best, most = Header(line, headings, separator, spaced), known
        if best and (most > 1 or _all_known(best.headings, shape, choices)):
            return best
        doubtful = doubtful or best
    return doubtful


def read(
    text: str, header: Header, shape: Shape, choices: Choices, problems: Problems
) -> Iterator[Record]:
    """An empty cell is a field that is left out."""
    start = _pass_over(text, header.line - 1)
    rows = _rows(text[start:], header.separator, spaced=header.spaced, first_line=header.line)
    next(rows)
    fields = _fields(header, shape, choices, problems)
    nameless: set[int] = set()
    for line, row in rows:
        if isinstance(row, csv.Error):
            problems.add(line, "a quote is not closed, or is followed by more text in its cell")
        elif not any(map(str.strip, row)):
            continue
        elif _is_a_header(row, header, shape, choices):
            # Where two files were joined.
            if _by_column([_field(it, shape, choices) for it in row]) != _by_column(fields):
                problem = f"it is a header with other columns than line {header.line}"
                problems.add(line, f"{problem}. {_IF_A_RECORD}")
            else:
                say(f"line {line}: passed over, as it repeats the header. {_IF_A_RECORD}")
        elif _fits(line, row, header, fields[0], problems):
            record = Record(line, {})
            for index, (field, cell) in enumerate(zip(fields, row, strict=False)):
                if field and cell.strip():
                    _fill(record, field, cell, choices, problems)
                elif cell.strip() and not header.headings[index].strip() and index not in nameless:
                    nameless.add(index)
                    _unknown(line, f"column {index + 1}, which has no heading,", choices, problems)
            yield record


def _pass_over(text: str, lines: int) -> int:
    """Give the position after so many lines, and say what they held."""
    end = 0
    for number, above in enumerate(islice(_LINE.finditer(text), lines), 1):
        end = above.end()
        if above[0].strip(_SEPARATORS + ' "\n') and not _DECLARATION.match(above[0]):
            say(f"line {number}: passed over, as it is above the header: {quoted(above[0][:-1])}")
    return end


def _rows(
    text: str, separator: str, *, spaced: bool = False, first_line: int = 1
) -> Iterator[_Row]:
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    lines = (found[0] for found in _LINE.finditer(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=spaced, strict=True)
    while True:
        line = first_line + reader.line_num
        try:
            yield line, next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            yield line, error


def _field(heading: str, shape: Shape, choices: Choices) -> str | None:
    return choices.renamed.get(spelling(heading)) or shape.field_named(heading)


def _fields(header: Header, shape: Shape, choices: Choices, problems: Problems) -> list[str | None]:
    """The field of each column. A fault in the header stops the reading at once."""
    fields = [_field(heading, shape, choices) for heading in header.headings]
    taken: dict[str, str] = {}
    for heading, field in zip(header.headings, fields, strict=True):
        if field in taken:
            twins = f"{quoted(taken[field])} and {quoted(heading)}"
            problems.add(header.line, f"the columns {twins} are both {field}")
        elif field:
            taken[field] = heading
        elif heading.strip():
            _unknown(header.line, f"the column {quoted(heading.strip())}", choices, problems)
    problems.raise_any()
    return fields


def _unknown(line: int, column: str, choices: Choices, problems: Problems) -> None:
    if choices.ignore_unknown:
        say(f"line {line}: {column} is ignored")
    else:
        advice = "Name it with --column HEADING=FIELD, or add --ignore-unknown"
        problems.add(line, f"{column} is not a known field. {advice}")


def _is_a_header(row: list[str], first: Header, shape: Shape, choices: Choices) -> bool:
    if any(cell.startswith('="') and cell not in first.headings for cell in row):
        return False
    return _all_known(row, shape, choices) or _is_spelt_as(row, first)


def _all_known(row: list[str], shape: Shape, choices: Choices) -> bool:
    return all(_field(cell, shape, choices) for cell in row if cell.strip())


def _is_spelt_as(row: list[str], header: Header) -> bool:
    pairs = zip_longest(row, header.headings, fillvalue="")
    return all(spelling(cell) == spelling(heading) for cell, heading in pairs)


def _by_column(fields: list[str | None]) -> dict[int, str]:
    return {index: field for index, field in enumerate(fields) if field}


def _fits(line: int, row: list[str], header: Header, first: str | None, problems: Problems) -> bool:
    """Excel may leave out the separators before empty cells at the end, so a row can be short."""
    width = len(header.headings)
    if len(row) > width:
        advice = f"Put quotes around a cell that holds {header.separator!r}"
        problems.add(line, f"it has {len(row)} cells, and the header {width}. {advice}")
    elif len(row) == 1 and width > 1:
        problems.add(line, f"{quoted(row[0])} has no {header.separator!r}, unlike the header")
    elif first and cells.is_id(first) and _TOTAL.fullmatch(row[0].casefold().strip(" :")):
        advice = f'Delete it or, if that is an id, write ="{row[0]}"'
        problems.add(line, f"{quoted(row[0])} begins a row of totals, it seems. {advice}")
    else:
        return True
    return False


def _fill(record: Record, field: str, cell: str, choices: Choices, problems: Problems) -> None:
    try:
        record.fields[field] = cells.value_of(field, cell, choices)
    except ValueError as error:
        problems.add(record.line, f"{field}: {quoted(cell)} {error}")
