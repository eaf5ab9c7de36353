"""Repairing and truncating Unicode text."""

_MAX_NAME_SHOWN = 100


def valid_unicode(text: str) -> str:
    """Replace each lone surrogate with U+FFFD. Truncating in the middle of an emoji leaves one."""
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def shortened(text: str, limit: int) -> str:
    """Truncate to `limit` code points, ellipsis included, without splitting a grapheme cluster."""
    if len(text) <= limit:
        return text
    import regex

    # Drop the last cluster: it may continue past the limit, and the ellipsis needs the space.
    *clusters, _ = regex.findall(r"\X", text[:limit])
    return "".join(clusters) + "…"


def as_name(given: object) -> str:
    """Truncate and repair a caller-supplied name, so that an error message can quote it."""
    return valid_unicode(str(given)[:_MAX_NAME_SHOWN])
