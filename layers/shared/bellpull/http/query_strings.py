"""A request's parameters. Only the raw string says for certain what a `+` or a repeat was."""

from urllib.parse import parse_qsl

from bellpull.http.responses import Event
from bellpull.model.content import texts
from bellpull.model.errors import Problem, ValidationFailed


def read_all(event: Event) -> dict[str, str]:
    """Give the parameters that have a value, but for those that only defeat a cache."""
    given: dict[str, str] = {}
    for name, value in _pairs(event):
        if name.startswith("_"):
            continue
        if texts.valid_unicode(name + value) != name + value:
            raise ValidationFailed(Problem(texts.as_name(name), "must be encoded as UTF-8"))
        if name == "ids" and name in given:
            given[name] += f",{value}"
        elif given.setdefault(name, value) != value:
            raise ValidationFailed(Problem(texts.as_name(name), "must be given only once"))
    return given


def read_one(event: Event, wanted: str) -> str:
    """Give one parameter, or "", and let the others be."""
    return texts.valid_unicode(next((value for name, value in _pairs(event) if name == wanted), ""))


def _pairs(event: Event) -> list[tuple[str, str]]:
    return parse_qsl(event.get("rawQueryString", ""), errors="surrogateescape")
