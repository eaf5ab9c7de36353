"""Validating and encoding email addresses."""

import re

MAX_LENGTH = 254

_LOCAL_PART = re.compile(r'[^\s\x00-\x1f\x7f\ud800-\udfff@<>(),;:"\\\[\]]+')
_DOMAIN = re.compile(r"[\w-]+(\.[\w-]+)+")
_NAMED = r'\s*(?:"((?:[^"\\]|\\.)*)"|(.*?))\s*<([^<>]+)>\s*'


def is_address(text: str) -> bool:
    """Return whether the text is one bare address, which cannot inject a recipient or a header."""
    local_part, _, domain = text.rpartition("@")
    if len(text) > MAX_LENGTH or not _LOCAL_PART.fullmatch(local_part):
        return False
    # Many scripts use combining marks, which the pattern does not match, so try the ASCII form too.
    return bool(_DOMAIN.fullmatch(domain) or _DOMAIN.fullmatch(_ascii_domain(domain) or ""))


def in_ascii(address: str) -> str | None:
    """Return the address in the ASCII form that email servers accept, or None if it has none."""
    local_part, _, domain = address.rpartition("@")
    ascii_domain = _ascii_domain(domain)
    return f"{local_part}@{ascii_domain}" if ascii_domain and local_part.isascii() else None


def sender(setting: str) -> str:
    """Format `address` or `Name <address>` for a From header, quoting or encoding the name."""
    from email.header import Header
    from email.utils import formataddr

    if not (parts := re.fullmatch(_NAMED, setting)):
        return setting
    quoted, bare, address = parts.groups()
    name = re.sub(r"\\(.)", r"\1", quoted) if quoted else bare or ""
    if name.isascii():
        return formataddr((name, address))
    # Unlike `formataddr`, `Header` keeps each encoded word within the limit of 75 characters.
    return f"{Header(name, 'utf-8').encode(linesep='')} <{address}>"


def _ascii_domain(domain: str) -> str | None:
    """Encode with IDNA 2008. Python's own codec uses IDNA 2003, which turns straße into strasse."""
    if domain.isascii():
        return domain
    import idna

    try:
        return idna.encode(domain, uts46=True).decode()
    except UnicodeError:
        return None
