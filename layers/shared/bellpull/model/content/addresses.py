"""Email addresses."""

import re

MAX_LENGTH = 254

_LOCAL_PART = re.compile(r'[^\s\x00-\x1f\x7f\ud800-\udfff@<>(),;:"\\\[\]]+')
_DOMAIN = re.compile(r"[\w-]+(\.[\w-]+)+")
_NAMED = re.compile(r'\s*(?:"((?:[^"\\]|\\.)*)"|(.*?))\s*<([^<>]+)>\s*')


def is_address(text: str) -> bool:
    """Tell whether this is one bare address, with no way to add a recipient or a header."""
    name, _, domain = text.rpartition("@")
    if len(text) > MAX_LENGTH or not _LOCAL_PART.fullmatch(name):
        return False
    # Many scripts write with marks that are no letters, so the pattern alone would not do.
    return bool(_DOMAIN.fullmatch(domain) or _DOMAIN.fullmatch(_ascii_domain(domain) or ""))


def in_ascii(address: str) -> str | None:
    """Write an address as a mail server takes it, or give None if it has no such form."""
    name, _, domain = address.rpartition("@")
    ascii_domain = _ascii_domain(domain)
    return f"{name}@{ascii_domain}" if ascii_domain and name.isascii() else None


def sender(setting: str) -> str:
    """Write `address` or `Name <address>` for a From header, whatever is in the name."""
    from email.header import Header
    from email.utils import formataddr

    if not (parts := _NAMED.fullmatch(setting)):
        return setting
    quoted, bare, address = parts.groups()
    name = re.sub(r"\\(.)", r"\1", quoted) if quoted else bare or ""
    if name.isascii():
        return formataddr((name, address))
    # Unlike `formataddr`, this keeps each encoded word within its 75 characters.
    return f"{Header(name, 'utf-8').encode(linesep='')} <{address}>"


def _ascii_domain(domain: str) -> str | None:
    """Encode by IDNA 2008. Python's own codec follows 2003, which takes straße for strasse."""
    if domain.isascii():
        return domain
    import idna

    try:
        return idna.encode(domain, uts46=True).decode()
    except UnicodeError:
        return None
