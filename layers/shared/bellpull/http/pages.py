"""The HTML pages of the unsubscribe link. They contain no data from the request."""

from collections.abc import Callable
from functools import wraps

from bellpull.channels.email.unsubscribing import EmailKind
from bellpull.http import query_strings
from bellpull.http.responses import Event, Handler, Response, public_endpoint, respond
from bellpull.model.errors import ValidationFailed
from bellpull.runtime import telemetry

_HEADERS = {
    "content-security-policy": "default-src 'none'; style-src 'unsafe-inline'; form-action 'self'",
    "referrer-policy": "no-referrer",
    "x-frame-options": "DENY",
}
_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark">
<title>{title}</title>
<main style="font:1.1rem/1.5 system-ui,sans-serif;max-width:30rem;margin:15vh auto;padding:1rem">
<h1>{title}</h1>
{content}</main>
"""
_QUESTIONS = {"broadcasts": "Stop announcement emails?", "unread": "Stop notification emails?"}
_REASSURANCES = {
    "broadcasts": "<p>Announcements will still reach your inbox in the app.</p>\n",
    "unread": "<p>Notifications will still reach your inbox in the app.</p>\n",
}
_ADVICE = "<p>Open the whole link from the email, or switch these emails off in the app.</p>\n"
# With no action, the form is posted to the link itself.
_FORM = """<form method="post">
<button name="List-Unsubscribe" value="One-Click" style="font:inherit">Unsubscribe</button>
</form>
"""


def link_endpoint(function: Callable[[str], Response]) -> Handler:
    """Turn a function that takes the link's token into a Lambda handler.

    If the token is invalid, a browser gets an HTML error page instead of JSON.
    """

    @wraps(function)
    def serve(event: Event) -> Response:
        # Other parameters are ignored, because email clients add their own.
        token = query_strings.read_one(event, "token")
        try:
            return function(token)
        except ValidationFailed as error:
            if "text/html" not in (event.get("headers") or {}).get("accept", ""):
                raise
            telemetry.report(error)
            return _page(error.status, "This link is damaged", _ADVICE)

    return public_endpoint(serve)


def question(kind: EmailKind = "broadcasts") -> Response:
    """Return the page that asks whether to unsubscribe."""
    return _page(200, _QUESTIONS[kind], _REASSURANCES[kind] + _FORM)


def confirmation(kind: EmailKind = "broadcasts") -> Response:
    """Return the page that confirms that the user is unsubscribed."""
    return _page(200, "You are unsubscribed", _REASSURANCES[kind])


def _page(status: int, title: str, content: str) -> Response:
    page = _PAGE.format(title=title, content=content)
    return respond(status, page, "text/html; charset=utf-8", _HEADERS)
