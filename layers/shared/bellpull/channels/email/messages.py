"""Mail, as text and as HTML. What a sender wrote stays text in every part of it."""

import re
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

from bellpull.model import ids
from bellpull.model.api.notifications import Notification
from bellpull.model.content import links, texts
from bellpull.model.delivery import schedules

MAX_LISTED = 10
_MAX_EXCERPT = 300
_MAX_SUBJECT = 150
_BREAKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")

# Many mail programs drop style sheets, so each element has its own style. The sheet only darkens.
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width,initial-scale=1">
<meta name="color-scheme" content="light dark"><title>{title}</title>
<style>@media (prefers-color-scheme:dark){{body{{background:#16181d!important}}
.card{{background:#22252c!important;color:#eceef2!important}}.row{{border-color:#383c46!important}}
.soft{{color:#a9b0bd!important}}.link{{color:#9db8ff!important}}}}</style></head>
<body style="margin:0;padding:16px 12px;background:#f3f4f7">
<div style="max-width:560px;margin:0 auto;font:16px/1.5 system-ui,'Segoe UI',Arial,sans-serif;\
word-break:break-word">
<div class="card" style="padding:20px;border-radius:12px;background:#fff;color:#1b1e25">
<h1 dir="auto" style="margin:0 0 12px;font-size:20px;line-height:1.3">{heading}</h1>
{content}</div>
<p class="soft" style="margin:16px 8px;font-size:13px;text-align:center;color:#5b6270">{why}
<a class="soft" href="{unsubscribe}" style="color:#5b6270">Unsubscribe</a></p>
</div></body></html>
"""
_ROW = """<div class="row" style="padding:14px 0;border-top:1px solid #e4e6eb">
<div dir="auto" style="font-weight:600">{title}</div>
{body}<div class="soft" style="margin-top:2px;font-size:13px;color:#5b6270">{time}</div></div>
"""
_LINK = '<a class="link" href="{link}" style="color:#2553d4;text-decoration:none">{text}</a>'
_TEXT = '<div dir="auto" style="margin-top:2px">{text}</div>\n'
_REST = '<div class="row" style="padding:14px 0;border-top:1px solid #e4e6eb">{text}</div>\n'
_BUTTON = """<a href="{link}" style="display:inline-block;margin-top:12px;padding:12px 20px;\
border-radius:8px;background:#2553d4;color:#fff;font-weight:600;text-decoration:none">{text}</a>
"""


class EmailMessage(NamedTuple):
    """The parts of a mail."""

    subject: str
    text: str
    html: str


def announcement(said: Mapping[str, Any], *, app_url: str, unsubscribe_url: str) -> EmailMessage:
    """Write a broadcast's mail."""
    title, body, link = (
        said["title"],
        said.get("body") or "",
        _whole(said.get("action_url"), app_url),
    )
    html = _TEXT.format(text=_lines(body)) + _button(link, "Open")
    return _letter(title, title, [body, link], html, "", unsubscribe_url)


def digest(
    listed: Sequence[Notification], *, total: int, zone: str, app_url: str, unsubscribe_url: str
) -> EmailMessage:
    """Write the mail for what is unread. `listed` are the newest of the `total`."""
    heading = "An unread notification" if total == 1 else f"{total:,} unread notifications"
    subject = texts.shortened(listed[0]["title"], _MAX_SUBJECT)
    text, html = map(list, zip(*(_row(it, zone, app_url) for it in listed), strict=True))
    if rest := total - len(listed):
        text.append(f"And {rest:,} more.")
        html.append(_REST.format(text=text[-1]))
    return _letter(
        subject if total == 1 else f"{total:,} unread: {subject}",
        heading,
        [*text, app_url and f"Open your inbox: {app_url}"],
        "".join(html) + _button(app_url, "Open your inbox"),
        "You get this email when a notification stays unread.",
        unsubscribe_url,
    )


def _row(shown: Notification, zone: str, app_url: str) -> tuple[str, str]:
    link = _whole(shown["action_url"], app_url)
    body = texts.shortened(shown["body"] or "", _MAX_EXCERPT)
    moment = schedules.local(ids.instant_of(shown["id"]), zone)
    time = f"{moment:%a} {moment.day} {moment:%b, %H:%M %Z}"
    title = _lines(shown["title"])
    html = _ROW.format(
        title=_LINK.format(link=escape(link), text=title) if link else title,
        body=body and _TEXT.format(text=_lines(body)),
        time=time,
    )
    return "\n".join(filter(None, (shown["title"], body, link, time))), html


def _letter(
    subject: str, heading: str, paragraphs: list[str], content: str, why: str, unsubscribe_url: str
) -> EmailMessage:
    line = _BREAKS.sub(" ", subject).strip()
    text = [heading, *paragraphs, f"To stop these emails: {unsubscribe_url}"]
    html = _PAGE.format(
        title=escape(line),
        heading=_lines(heading),
        content=content,
        why=why,
        unsubscribe=escape(unsubscribe_url),
    )
    # A mail program would decode text that looks like an encoded word.
    return EmailMessage(
        line.replace("=?", "=\N{ZERO WIDTH SPACE}?"), "\n\n".join(filter(None, text)), html
    )


def _whole(link: str | None, app_url: str) -> str:
    """A link within the app needs the app's URL, and is left out without one."""
    if link and links.is_within_the_app(link):
        return app_url and (app_url.rstrip("/") if link.startswith("/") else app_url) + link
    return link or ""


def _button(link: str, text: str) -> str:
    return link and _BUTTON.format(link=escape(link), text=text)


def _lines(text: str) -> str:
    return "<br>".join(escape(text).splitlines())
