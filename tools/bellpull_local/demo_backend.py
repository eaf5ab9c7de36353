"""The demo page, and the back end that an application would be for it. Never deployed."""

import asyncio
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

import aiohttp
from aiohttp import web
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from bellpull.model.inputs import from_json
from bellpull_client import BellpullError, Conflict, Stack, ValidationFailed
from bellpull_client.invoking import invoke
from bellpull_client.tokens import sign_token
from bellpull_local.environment import is_loopback

_PAGE = Path(__file__).with_name("demo")
_FILES = {
    "/": "index.html",
    "/dashboard/notifications": "index.html",  # where a broadcast's mail leads
    **{f"/demo/{it.name}": it.name for it in _PAGE.iterdir() if it.suffix in (".js", ".css")},
}
_LETTER_POLICY = (
    "sandbox allow-popups allow-popups-to-escape-sandbox; default-src 'none'; "
    "style-src 'unsafe-inline'; frame-ancestors 'self'"
)
_JSON_OBJECT = TypeAdapter(dict[str, Any])

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


class TokenRequest(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    user_id: str = Field(pattern=r"\S")
    org_id: str | None = None
    role: str | list[str] | None = None
    name: str | None = None
    email: str | None = None
    ttl_seconds: int = Field(3600, gt=0)


class Demo:
    def __init__(self, stack: Stack, session: aiohttp.ClientSession, aws_endpoint: str) -> None:
        self._stack = stack
        self._session = session
        self._aws_endpoint = aws_endpoint

    def add_to(self, app: web.Application) -> None:
        app.add_routes(
            [
                *(web.get(path, _guarded(_file)) for path in _FILES),
                web.post("/demo/token", _guarded(self._token)),
                web.post("/demo/send", _guarded(self._invoker("CreateFunctionName"))),
                web.post("/demo/send-to-many", _guarded(self._invoker("SendFunctionName"))),
                web.post("/demo/update", _guarded(self._invoker("UpdateFunctionName"))),
                web.post("/demo/members", _guarded(self._invoker("DirectoryFunctionName"))),
                web.get("/demo/mail", _guarded(self._mail)),
                web.get("/demo/mail/{id}", _guarded(self._letter)),
            ]
        )

    async def _token(self, request: web.Request) -> web.Response:
        claims = TokenRequest.model_validate_json(await request.read()).model_dump()
        token = await asyncio.to_thread(sign_token, self._stack, **claims)
        return web.json_response({"token": token})

    def _invoker(self, output: str) -> Handler:
        async def handler(request: web.Request) -> web.Response:
            payload = _JSON_OBJECT.validate_python(from_json(await request.read()))
            result = await asyncio.to_thread(invoke, self._stack, output, payload, repeatable=False)
            return web.json_response(result)

        return handler

    async def _mail(self, _: web.Request) -> web.Response:
        return web.json_response({"messages": await self._sent()})

    async def _letter(self, request: web.Request) -> web.Response:
        """A mail's HTML part, as a page of its own: the demo's policy would block its styles."""
        for mail in await self._sent():
            if mail["id"] == request.match_info["id"] and mail["html"]:
                return web.Response(
                    text=mail["html"] + '<base target="_blank">',
                    content_type="text/html",
                    headers={"Content-Security-Policy": _LETTER_POLICY},
                )
        return _error(404, "There is no such mail.")

    async def _sent(self) -> list[dict[str, Any]]:
        async with self._session.get(f"{self._aws_endpoint}/_ministack/ses/messages") as answer:
            by_account = (await answer.json())["messages"]
        return [
            {
                "id": mail["MessageId"],
                "to": ", ".join(mail["To"]),
                "subject": mail["Subject"],
                "text": mail["BodyText"],
                "html": mail["BodyHtml"],
            }
            for sent in by_account.values()
            for mail in reversed(sent)
        ]


async def _file(request: web.Request) -> web.FileResponse:
    # Some browsers do not count a WebSocket as 'self', and tickets always name 127.0.0.1.
    policy = (
        f"default-src 'self'; connect-src 'self' ws://127.0.0.1:{request.url.port}; "
        "img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    )
    headers = {"Content-Security-Policy": policy, "Cache-Control": "no-cache"}
    return web.FileResponse(_PAGE / _FILES[request.path], headers=headers)


def _guarded(handler: Handler) -> Handler:
    """Serve this machine's own page only, and give every failure one shape."""

    async def guarded(request: web.Request) -> web.StreamResponse:
        # These routes sign in as anyone. Origin stops another site's page from calling them, and
        # Host stops a site that has pointed its own name at 127.0.0.1.
        own_origin = f"http://{request.host}"
        if not is_loopback(own_origin) or request.headers.get("Origin", own_origin) != own_origin:
            return _error(403, "The demo answers only its own page, on this machine.")
        try:
            return await handler(request)
        except ValidationError as error:
            first = error.errors()[0]
            return _error(400, f"{'.'.join(map(str, first['loc'])) or 'body'}: {first['msg']}")
        except ValueError as error:
            return _error(400, f"body: {error}")
        except (ValidationFailed, Conflict) as error:
            return _error(400, str(error))
        except BellpullError as error:
            return _error(502, str(error))

    return guarded


def _error(status: int, message: str) -> web.Response:
    return web.json_response({"error": {"message": message}}, status=status)
