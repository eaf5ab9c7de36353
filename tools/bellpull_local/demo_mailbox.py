"""The demo's mailbox: the emails that the emulator has accepted."""

import asyncio
import html
from typing import Any
from urllib.parse import urlencode

import aiohttp
from aiohttp import web

from bellpull.model.inbox.state import Owner
from bellpull.table import keys
from bellpull_client import Stack
from bellpull_client.errors import translating_aws_errors
from bellpull_local.demo_email_links import OPEN_PATH, PSEUDONYM, EmailLinks
from bellpull_local.demo_guard import error_response, guarded

_HTML_POLICY = (
    "sandbox allow-popups allow-popups-to-escape-sandbox; default-src 'none'; "
    "style-src 'unsafe-inline'; frame-ancestors 'self'"
)
_REMOVED_PAGE = """<!doctype html>
<html lang="en">
<meta name="color-scheme" content="light dark">
<title>Bellpull demo</title>
<main>
<h1>The recipient has been removed</h1>
<p>You opened <code>{link}</code>, but the email's recipient is no longer in the directory.</p>
<p><a href="/">Open the demo</a></p>
</main>
"""


class Mailbox:
    def __init__(self, stack: Stack, session: aiohttp.ClientSession, aws_endpoint: str) -> None:
        self._stack = stack
        self._session = session
        self._aws_endpoint = aws_endpoint

    def add_to(self, app: web.Application) -> None:
        app.router.add_get("/demo/mail", guarded(self._list))
        app.router.add_get("/demo/mail/{id}", guarded(self._html))
        app.router.add_get(OPEN_PATH, guarded(self._open))

    async def _list(self, request: web.Request) -> web.Response:
        messages = [
            email | {"text_spans": _links(email, request).text_spans()}
            for email in await self._sent()
        ]
        return web.json_response({"messages": messages})

    async def _html(self, request: web.Request) -> web.Response:
        """An email's HTML part, as a page of its own: the demo's policy would block its styles."""
        for email in await self._sent():
            if email["id"] == request.match_info["id"] and email["html"]:
                return web.Response(
                    text=_links(email, request).html_part() + '<base target="_blank">',
                    content_type="text/html",
                    headers={"Content-Security-Policy": _HTML_POLICY},
                )
        return error_response(404, "There is no such email.")

    async def _open(self, request: web.Request) -> web.Response:
        """Redirect an email's link to the demo page, signed in as the email's recipient."""
        pseudonym, link = request.query.get("recipient", ""), request.query.get("link", "/")
        if not PSEUDONYM.fullmatch(pseudonym):
            return error_response(400, "recipient: must come from a link in an email")
        owner = await asyncio.to_thread(self._find_member, pseudonym)
        if owner is None:
            return web.Response(
                text=_REMOVED_PAGE.format(link=html.escape(link)),
                content_type="text/html",
                headers={"Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'"},
            )
        query = urlencode({"user": owner.user_id, "org": owner.org_id, "opened": link})
        return web.Response(status=303, headers={"Location": f"/?{query}"})

    def _find_member(self, pseudonym: str) -> Owner | None:
        key = keys.pseudonymous_member(pseudonym)
        with translating_aws_errors():
            found = self._stack.client("dynamodb").get_item(
                TableName=self._stack.output("TableName"),
                Key={"pk": {"S": key.pk}, "sk": {"S": key.sk}},
            )
        item = found.get("Item", {})
        return Owner(item["org_id"]["S"], item["id"]["S"]) if "id" in item else None

    async def _sent(self) -> list[dict[str, Any]]:
        async with self._session.get(f"{self._aws_endpoint}/_ministack/ses/messages") as response:
            by_account = (await response.json())["messages"]
        return [
            {
                "id": email["MessageId"],
                "to": ", ".join(email["To"]),
                "subject": email["Subject"],
                "text": email["BodyText"],
                "html": email["BodyHtml"],
            }
            for sent in by_account.values()
            for email in reversed(sent)
        ]


def _links(email: dict[str, Any], request: web.Request) -> EmailLinks:
    return EmailLinks(text=email["text"], markup=email["html"], port=request.url.port)
