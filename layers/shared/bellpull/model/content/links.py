"""Where a notification may lead."""

import re
from collections.abc import Iterable
from urllib.parse import urlsplit

from bellpull.model.errors import Problem, ValidationFailed

MAX_LENGTH = 2000
BUILT_IN_SCHEMES = frozenset({"http", "https", "mailto", "tel"})
# These run code, or show as a page what the sender or the user's own disk holds.
FORBIDDEN_SCHEMES = frozenset(
    {"javascript", "vbscript", "livescript", "data", "blob", "file", "filesystem"}
    | {"about", "jar", "view-source"}
)

_RULE = (
    "must be an http(s), mailto or tel URL, have a scheme of the stack's LinkSchemes, "
    "or begin with one /, # or ?"
)
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
# Browsers read both "//host" and "/\host" as another site.
_WITHIN_THE_APP = re.compile(r"/(?![/\\])|[#?]")
_SCHEME = re.compile(r"([A-Za-z][A-Za-z0-9+.-]*):.")


def well_formed(link: str) -> str:
    """Refuse what is no link in any stack."""
    if not _is_well_formed(link):
        raise ValueError(_RULE)
    return link


def secure(link: str) -> str:
    """Refuse anything but an https URL, as an image in a secure page has to be."""
    if _scheme_of(link) != "https" or not _is_well_formed(link):
        raise ValueError("must be an https URL")
    return link


def require_scheme(link: str | None, schemes: Iterable[str], *, field: str) -> None:
    """Refuse a well-formed link whose scheme is neither built in nor one of these."""
    if link and not is_allowed(link, schemes):
        raise ValidationFailed(Problem(field, _RULE))


def is_allowed(link: str, schemes: Iterable[str]) -> bool:
    """Tell whether any text is a link in a stack that has these schemes."""
    known = {None, *BUILT_IN_SCHEMES, *map(str.lower, schemes)}
    return len(link) <= MAX_LENGTH and _is_well_formed(link) and _scheme_of(link) in known


def is_within_the_app(link: str) -> bool:
    """Tell whether a link means something only beside the address of the app."""
    return _WITHIN_THE_APP.match(link) is not None


def _is_well_formed(link: str) -> bool:
    scheme = _scheme_of(link)
    if scheme in ("http", "https"):
        is_link = _has_host(link)
    else:
        is_link = scheme not in FORBIDDEN_SCHEMES if scheme else is_within_the_app(link)
    return is_link and not _CONTROL.search(link)


def _scheme_of(link: str) -> str | None:
    found = _SCHEME.match(link)
    return found[1].lower() if found else None


def _has_host(url: str) -> bool:
    try:
        host = urlsplit(url).hostname
    except ValueError:
        return False
    return host is not None and " " not in host
