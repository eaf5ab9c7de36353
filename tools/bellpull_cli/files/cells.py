"""The value of one cell. What could be read in two ways raises a ValueError that says why."""

import re
from typing import Any

from bellpull_cli.files import json_text, times
from bellpull_cli.files.records import Choices

# A spreadsheet writes a truth value in its own language.
_TRUE = (
    "true 1 yes y ja oui sí si sim wahr vrai verdadero verdadeiro vero waar sant sand sann tosi "
    "prawda pravda igaz adevărat doğru истина істина αληθεσ"
)
_FALSE = (
    "false 0 no n nein nee nej nei non não falsch faux falso onwaar falskt falsk usann epätosi "
    "fałsz nepravda hamis fals yanliş ложь хибність ψευδεσ"
)
_TRUTHS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
# Each language has its own words for these, as in #N/A, #ЗНАЧ! and #¿NOMBRE?, and all are capitals.
_FAILED_FORMULA = re.compile(r"#(\w/\w|NV|[¡¿]?[\w/ .]+[!?])")
# How an export keeps Excel from taking text for a number.
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)
_PERCENT = re.compile(r"(\d+(?:[.,]\d+)?(?:[Ee][+-]?\d+)?)\s*(%)?")


def value_of(field: str, cell: str, choices: Choices) -> Any:
    if cell.isupper() and _FAILED_FORMULA.fullmatch(cell):
        raise ValueError(f'is the error of a formula, it seems. If it is meant, write ="{cell}"')
    if kept := _KEPT_AS_TEXT.fullmatch(cell):
        cell = kept[1]
    if is_id(field):
        if _ROUNDED.fullmatch(cell):
            raise ValueError("is a number that has lost digits. Format the column as text")
        return cell
    match field:
        case "active" | "critical" | "shorten" | "send_email" | "send_push":
            return _truth(cell.strip())
        case "progress":
            return _percent(cell.strip())
        case "metadata" | "buttons":
            return _json(cell)
        case "expires_at":
            return times.instant(cell.strip(), choices)
        case "title" | "group_title" | "body" | "markdown":
            return cell
    return cell.strip()


def is_id(field: str) -> bool:
    return field in ("id", "key", "idempotency_key") or field.endswith("_id")


def _truth(word: str) -> bool:
    if (truth := _TRUTHS.get(word.casefold())) is None:
        raise ValueError("must be true or false")
    return truth


def _percent(text: str) -> float:
    if not (found := _PERCENT.fullmatch(text)):
        raise ValueError("must be a number from 0 to 100")
    number = float(found[1].replace(",", "."))
    if 0 < number < 1 and not found[2]:
        raise ValueError(f"could be {number:g}% or {number * 100:g}%. Write it with a % sign")
    return number


def _json(cell: str) -> Any:
    try:
        return json_text.parse(cell)
    except ValueError as error:
        raise ValueError(f"is not JSON: {error}") from None
