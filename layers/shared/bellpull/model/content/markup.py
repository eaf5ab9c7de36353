"""Parses markdown once into plain text and spans, so that clients need no parser and no HTML."""

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import Any

from bellpull.model.content import contents

_RULES = ("newline", "escape", "backticks", "emphasis", "link", "autolink")
_STYLES = {"strong": "bold", "em": "italic"}
# Each span of a link repeats the URL, so a link with more spans than this is merged into one.
_MAX_SPANS_IN_A_LINK = 10

_Style = dict[str, Any]
_StyledText = tuple[str, _Style]


def parse(markdown: str, is_link: Callable[[str], bool]) -> dict[str, Any]:
    """Return the `body` and marks to store. A link that `is_link` rejects stays as literal text."""
    spans = _merged(_spans(_tokens(markdown, is_link)))
    marks: list[_Style] = []
    for url, run in groupby(spans, lambda span: span[1].get("url")):
        run_marks = [{"text": len(text), **style} for text, style in run]
        if url and len(run_marks) > _MAX_SPANS_IN_A_LINK:
            run_marks = [{"text": sum(it["text"] for it in run_marks), "url": url}]
        marks += run_marks
    return {"body": "".join(text for text, _ in spans), contents.MARKS: marks}


def spans_of(body: str, marks: Iterable[_Style]) -> list[_Style]:
    """Rebuild the spans from a body and its stored marks, which hold lengths instead of text."""
    spans, start = [], 0
    for mark in marks:
        spans.append(mark | {"text": body[start : start + mark["text"]]})
        start += mark["text"]
    return spans


def _tokens(markdown: str, is_link: Callable[[str], bool]) -> list[Any]:
    from markdown_it import MarkdownIt

    class Parser(MarkdownIt):
        def validateLink(self, url: str) -> bool:  # noqa: N802
            return is_link(url)

        def normalizeLink(self, url: str) -> str:  # noqa: N802
            return url

        def normalizeLinkText(self, link: str) -> str:  # noqa: N802
            return link

    parser = Parser("zero").enable(_RULES)
    parser.inline.ruler.before("link", "image_as_text", _image_as_text)
    return parser.parseInline(markdown)[0].children or []


def _image_as_text(state: Any, silent: bool) -> bool:
    """Keep an image as literal text. With the image rule just disabled, it is "!" and a link."""
    if not state.src.startswith("![", state.pos, state.posMax):
        return False
    if not silent:
        state.pending += "!["
    state.pos += 2
    return True


def _spans(tokens: Iterable[Any]) -> Iterator[_StyledText]:
    styles: list[_Style] = [{}]
    for token in tokens:
        if token.nesting > 0:
            url = token.attrs.get("href")
            own = (
                {_STYLES[token.tag]: True} if token.tag in _STYLES else {"url": url} if url else {}
            )
            styles.append(styles[-1] | own)
        elif token.nesting < 0:
            styles.pop()
        elif token.type == "code_inline":
            yield token.content, styles[-1] | {"code": True}
        else:
            yield "\n" if token.tag == "br" else token.content, styles[-1]


def _merged(spans: Iterable[_StyledText]) -> list[_StyledText]:
    runs = groupby((span for span in spans if span[0]), lambda span: span[1])
    return [("".join(text for text, _ in run), style) for style, run in runs]
