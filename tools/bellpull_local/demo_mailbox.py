"""The demo's mailbox: the emails that the emulator has accepted."""

from typing import Any

import aiohttp
from aiohttp import web

from bellpull_local.demo_guard import error_response, guarded

_HTML_POLICY = (
    "sandbox allow-popups allow-popups-to-escape-sandbox; default-src 'none'; "
    "style-src 'unsafe-inline'; frame-ancestors 'self'"
)


class Mailbox:
    def __init__(self, session: aiohttp.ClientSession, aws_endpoint: str) -> None:
        self._session = session
        self._aws_endpoint = aws_endpoint

    def add_to(self, app: web.Application) -> None:
        app.router.add_get("/demo/mail", guarded(self._list))
        app.router.add_get("/demo/mail/{id}", guarded(self._html))

    async def _list(self, _: web.Request) -> web.Response:
        return web.json_response({"messages": await self._sent()})

    async def _html(self, request: web.Request) -> web.Response:
        """An email's HTML part, as a page of its own: the demo's policy would block its styles."""
        for email in await self._sent():
            if email["id"] == request.match_info["id"] and email["html"]:
                return web.Response(
                    text=email["html"] + '<base target="_blank">',
                    content_type="text/html",
                    headers={"Content-Security-Policy": _HTML_POLICY},
                )
        return error_response(404, "There is no such email.")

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
