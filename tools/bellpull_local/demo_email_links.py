"""Makes the links in the demo's emails open the page as the email's recipient.

A real application knows its user from a session cookie. The demo has none, since each tab may show
a different user, so each link to the application is rewritten to name the recipient.
"""

import html
import re
from typing import TypedDict
from urllib.parse import urlencode

OPEN_PATH = "/demo/open"
PSEUDONYM = re.compile(r"[0-9a-f]+\.[0-9a-f]+")

# Bellpull escapes a sender's text, so only its own anchors match.
_HREF = re.compile(r'(?<= href=")[^"]*')
# The text part ends with this link. Its token identifies the member exactly. An address does not:
# it can be shared, or change.
_UNSUBSCRIBE = re.compile(rf"\S+\?token=(?P<pseudonym>{PSEUDONYM.pattern})\S+")


class Span(TypedDict):
    text: str
    url: str | None


class EmailLinks:
    """The links of one email, as the demo on `port` displays them."""

    def __init__(self, *, text: str | None, markup: str | None, port: int | None) -> None:
        self._text = text or ""
        self._markup = markup or ""
        self._unsubscribe = _UNSUBSCRIBE.fullmatch(self._text.rstrip().rpartition(" ")[2])
        self._own_origin = re.compile(rf"http://(127\.0\.0\.1|localhost):{port}(?=[/?#]|\Z)")

    def html_part(self) -> str:
        return _HREF.sub(lambda it: html.escape(self._target(html.unescape(it[0]))), self._markup)

    def text_spans(self) -> list[Span]:
        """The text part, split into plain text and links."""
        # A link may contain spaces. The HTML part shows where such a link ends.
        hrefs = map(html.unescape, _HREF.findall(self._markup))
        spaced = {it for it in hrefs if it.startswith("http") and re.search(r"\s", it)}
        patterns = [f"{re.escape(it)}$" for it in sorted(spaced, key=len, reverse=True)]
        pattern = "|".join([*patterns, r"https?://\S+"])
        pieces = re.split(f"({pattern})", self._text, flags=re.MULTILINE)
        return [
            Span(text=piece, url=self._target(piece) if index % 2 else None)
            for index, piece in enumerate(pieces)
            if piece
        ]

    def _target(self, url: str) -> str:
        origin = self._own_origin.match(url)
        if not origin or not self._unsubscribe or url == self._unsubscribe[0]:
            return url
        query = {"recipient": self._unsubscribe["pseudonym"], "link": url[origin.end() :] or "/"}
        return f"{OPEN_PATH}?{urlencode(query)}"
