"""Parses the raw query string, since only that preserves each `+` and repeated parameter."""

from urllib.parse import parse_qsl

from bellpull.http.responses import Event
from bellpull.model.content import texts
from bellpull.model.errors import Problem, ValidationFailed


def read_all(event: Event) -> dict[str, str]:
    """Return the non-empty parameters, except cache busters, whose names start with `_`."""
    parameters: dict[str, str] = {}
    for name, value in _pairs(event):
        if name.startswith("_"):
            continue
        if texts.valid_unicode(name + value) != name + value:
            raise ValidationFailed(Problem(texts.as_name(name), "must be encoded as UTF-8"))
        if name == "ids" and name in parameters:
            parameters[name] += f",{value}"
        elif parameters.setdefault(name, value) != value:
            raise ValidationFailed(Problem(texts.as_name(name), "must be given only once"))
    return parameters


def read_one(event: Event, wanted: str) -> str:
    """Return one parameter, or "" if it is missing. Other parameters are not validated."""
    return texts.valid_unicode(next((value for name, value in _pairs(event) if name == wanted), ""))


def _pairs(event: Event) -> list[tuple[str, str]]:
    return parse_qsl(event.get("rawQueryString", ""), errors="surrogateescape")
