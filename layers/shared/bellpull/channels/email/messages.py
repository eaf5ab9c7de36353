"""Writing an email as text and as HTML. A sender's text is escaped in every part.

Many email clients drop style sheets, so the templates style each element inline. The one style
sheet only adds dark mode.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from html import escape
from pathlib import Path
from string import Template
from typing import Any, NamedTuple

from bellpull.model import ids
from bellpull.model.api.notifications import Notification
from bellpull.model.content import links, texts
from bellpull.model.delivery import schedules

MAX_LISTED = 10
_MAX_EXCERPT = 300
_MAX_SUBJECT = 150
_BREAKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")


class EmailBody(NamedTuple):
    """The part of an email that depends on its kind."""

    subject: str
    heading: str
    paragraphs: list[str]
    html: str
    footer: str = ""


class EmailMessage(NamedTuple):
    """A complete email."""

    subject: str
    text: str
    html: str
    unsubscribe_url: str


def announcement(fields: Mapping[str, Any], app_url: str) -> EmailBody:
    """Write the email for a broadcast."""
    title, body = fields["title"], fields.get("body") or ""
    link = _absolute(fields.get("action_url"), app_url)
    html = _render("paragraph", text=_lines(body)) + _button(link, "Open")
    return EmailBody(title, title, [body, link], html)


def digest(listed: Sequence[Notification], total: int, zone: str, app_url: str) -> EmailBody:
    """Write the email for unread notifications. `listed` are the newest of the `total`."""
    subject = texts.shortened(listed[0]["title"], _MAX_SUBJECT)
    text, html = map(list, zip(*(_notification(it, zone, app_url) for it in listed), strict=True))
    if rest := total - len(listed):
        text.append(f"And {rest:,} more.")
        html.append(_render("more", text=text[-1]))
    return EmailBody(
        subject if total == 1 else f"{total:,} unread: {subject}",
        "An unread notification" if total == 1 else f"{total:,} unread notifications",
        [*text, app_url and f"Open your inbox: {app_url}"],
        "".join(html) + _button(app_url, "Open your inbox"),
        "You get this email when a notification stays unread.",
    )


def complete(body: EmailBody, unsubscribe_url: str) -> EmailMessage:
    """Put a body into the layout that all emails share."""
    subject = _BREAKS.sub(" ", body.subject).strip()
    paragraphs = [body.heading, *body.paragraphs, f"To stop these emails: {unsubscribe_url}"]
    html = _render(
        "page",
        title=escape(subject),
        heading=_lines(body.heading),
        content=body.html,
        footer=body.footer,
        unsubscribe_url=escape(unsubscribe_url),
    )
    # An email client would decode text that looks like an RFC 2047 encoded word.
    subject = subject.replace("=?", "=\N{ZERO WIDTH SPACE}?")
    return EmailMessage(subject, "\n\n".join(filter(None, paragraphs)), html, unsubscribe_url)


def _notification(shown: Notification, zone: str, app_url: str) -> tuple[str, str]:
    link = _absolute(shown["action_url"], app_url)
    body = texts.shortened(shown["body"] or "", _MAX_EXCERPT)
    moment = schedules.local(ids.instant_of(shown["id"]), zone)
    time = f"{moment:%a} {moment.day} {moment:%b, %H:%M %Z}"
    title = _lines(shown["title"])
    html = _render(
        "notification",
        title=_render("link", link=escape(link), text=title).rstrip() if link else title,
        body=body and _render("paragraph", text=_lines(body)),
        time=time,
    )
    return "\n".join(filter(None, (shown["title"], body, link, time))), html


def _absolute(link: str | None, app_url: str) -> str:
    """A link within the app needs the app's URL, and is left out if the stack has none."""
    if link and links.is_within_the_app(link):
        return app_url and (app_url.rstrip("/") if link.startswith("/") else app_url) + link
    return link or ""


def _button(link: str, text: str) -> str:
    return link and _render("button", link=escape(link), text=text)


def _lines(text: str) -> str:
    return "<br>".join(escape(text).splitlines())


def _render(name: str, **html: str) -> str:
    return _template(name).substitute(html)


@cache
def _template(name: str) -> Template:
    return Template((Path(__file__).parent / f"templates/{name}.html").read_text("utf-8"))
