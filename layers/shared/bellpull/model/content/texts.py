"""Text that was cut badly, and cutting it well."""

_MAX_NAME_SHOWN = 100


def valid_unicode(text: str) -> str:
    """Put U+FFFD for each half of a surrogate pair, which is what a cut through an emoji leaves."""
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def shortened(text: str, limit: int) -> str:
    """Fit a text into a number of code points, cutting between characters as a reader sees them."""
    if len(text) <= limit:
        return text
    import regex

    # The last of these may go on past the limit, and its place is needed for the ellipsis.
    *whole, _ = regex.findall(r"\X", text[:limit])
    return "".join(whole) + "…"


def as_name(given: object) -> str:
    """Make a name that a caller gave fit to stand in an error."""
    return valid_unicode(str(given)[:_MAX_NAME_SHOWN])
