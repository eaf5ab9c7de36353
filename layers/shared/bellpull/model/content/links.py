"""Validating the links in a notification."""

import re
from collections.abc import Iterable
from urllib.parse import urlsplit

from bellpull.model.errors import Problem, ValidationFailed

MAX_LENGTH = 2000
BUILT_IN_SCHEMES = frozenset({"http", "https", "mailto", "tel"})
# These schemes run code, or display the sender's data or the user's local files as a page.
FORBIDDEN_SCHEMES = frozenset(
    {"javascript", "vbscript", "livescript", "data", "blob", "file", "filesystem"}
    | {"about", "jar", "view-source"}
)

_INVALID_LINK_MESSAGE = (
    "must be an http(s), mailto or tel URL, have a scheme of the stack's LinkSchemes, "
    "or begin with one /, # or ?"
)
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
# Browsers read both "//host" and "/\host" as another site.
_RELATIVE_LINK = re.compile(r"/(?![/\\])|[#?]")
_SCHEME = re.compile(r"([A-Za-z][A-Za-z0-9+.-]*):.")


def well_formed(link: str) -> str:
    """Reject a link that is invalid whichever schemes the stack allows."""
    if not _is_well_formed(link):
        raise ValueError(_INVALID_LINK_MESSAGE)
    return link


def secure(link: str) -> str:
    """Accept only an https URL, which is required for an image on an https page."""
    if _scheme_of(link) != "https" or not _is_well_formed(link):
        raise ValueError("must be an https URL")
    return link


def require_scheme(link: str | None, schemes: Iterable[str], *, field: str) -> None:
    """Reject a well-formed link whose scheme is neither built in nor in `schemes`."""
    if link and not is_allowed(link, schemes):
        raise ValidationFailed(Problem(field, _INVALID_LINK_MESSAGE))


def is_allowed(link: str, schemes: Iterable[str]) -> bool:
    """Return whether unvalidated text is a valid link in a stack with these extra schemes."""
    known = {None, *BUILT_IN_SCHEMES, *map(str.lower, schemes)}
    return len(link) <= MAX_LENGTH and _is_well_formed(link) and _scheme_of(link) in known


def is_within_the_app(link: str) -> bool:
    """Return whether a link is relative to the app's URL."""
    return _RELATIVE_LINK.match(link) is not None


def _is_well_formed(link: str) -> bool:
    scheme = _scheme_of(link)
    if scheme in ("http", "https"):
        is_link = _has_host(link)
    else:
        is_link = scheme not in FORBIDDEN_SCHEMES if scheme else is_within_the_app(link)
    return is_link and not _CONTROL.search(link)


def _scheme_of(link: str) -> str | None:
    match = _SCHEME.match(link)
    return match[1].lower() if match else None


def _has_host(url: str) -> bool:
    try:
        host = urlsplit(url).hostname
    except ValueError:
        return False
    return host is not None and " " not in host
