"""One plain local address for the HTTP API and the WebSocket API.

The emulator serves each under a path with a generated id. This passes requests on and answers
back unchanged; what API Gateway itself does to them is mended inside the emulator.
"""

import asyncio
from contextlib import suppress

import aiohttp
from aiohttp import web
from aiohttp.typedefs import Handler
from yarl import URL

from bellpull_local.environment import is_loopback

SOCKET_PATH = "/socket"
MAX_BODY_BYTES = 10 * 1024 * 1024  # an HTTP API's own limit
MAX_LINE_BYTES = 64 * 1024

# These describe one connection or its framing, not the message.
_HOP_BY_HOP = frozenset(
    {"connection", "content-length", "expect", "keep-alive", "te", "transfer-encoding", "upgrade"}
)

Socket = web.WebSocketResponse | aiohttp.ClientWebSocketResponse


def upstream_session() -> aiohttp.ClientSession:
    """A client that adds, keeps and decodes nothing."""
    return aiohttp.ClientSession(
        connector=aiohttp.TCPConnector(limit=0),  # every open socket holds a connection
        cookie_jar=aiohttp.DummyCookieJar(),
        auto_decompress=False,
        skip_auto_headers=["Accept", "Accept-Encoding", "Content-Type", "User-Agent"],
    )


class FrontDoor:
    def __init__(self, session: aiohttp.ClientSession, *, http_api: str, socket_api: str) -> None:
        self._session = session
        self._http_api = http_api
        self._socket_api = socket_api
        self._sockets: set[web.WebSocketResponse] = set()

    def add_to(self, app: web.Application) -> None:
        """Add it last: it takes every path that nothing else has."""
        app.router.add_get(SOCKET_PATH, self._relay_socket)
        app.router.add_route("*", r"/{path:[\s\S]*}", self._relay_request)
        app.middlewares.append(_let_callers_leave)
        app.on_shutdown.append(self._close_sockets)

    async def _relay_request(self, request: web.Request) -> web.Response:
        try:
            body = await request.read()
        except web.HTTPRequestEntityTooLarge:
            return web.json_response({"message": "Request Entity Too Large"}, status=413)
        try:
            async with self._session.request(
                request.method,
                URL(self._http_api + request.raw_path, encoded=True),
                headers=_request_headers(request),
                data=body or None,
                allow_redirects=False,
            ) as answer:
                headers = [
                    (n, v) for n, v in answer.headers.items() if n.lower() not in _HOP_BY_HOP
                ]
                return web.Response(status=answer.status, headers=headers, body=await answer.read())
        except aiohttp.ClientError:
            return web.json_response({"message": "Service Unavailable"}, status=503)

    async def _relay_socket(self, request: web.Request) -> web.StreamResponse:
        caller = web.WebSocketResponse(compress=False)
        if not caller.can_prepare(request):
            return web.json_response({"message": "Upgrade Required"}, status=426)
        url = URL(f"{self._socket_api}?{request.rel_url.raw_query_string}", encoded=True)
        try:
            # The emulator's side first, so that a refused ticket fails the caller's handshake.
            emulator = await self._session.ws_connect(url, origin=request.headers.get("Origin"))
        except aiohttp.WSServerHandshakeError as refusal:
            return web.json_response({"message": "Forbidden"}, status=refusal.status)
        except aiohttp.ClientError:
            return web.json_response({"message": "Service Unavailable"}, status=503)
        async with emulator:
            await caller.prepare(request)
            self._sockets.add(caller)
            try:
                await asyncio.gather(_pump(caller, emulator), _pump(emulator, caller))
            finally:
                self._sockets.discard(caller)
        return caller

    async def _close_sockets(self, _: web.Application) -> None:
        closing = (each.close(code=aiohttp.WSCloseCode.GOING_AWAY) for each in self._sockets)
        with suppress(TimeoutError):
            await asyncio.wait_for(asyncio.gather(*closing), 1)


@web.middleware
async def _let_callers_leave(request: web.Request, handler: Handler) -> web.StreamResponse:
    """A tab that closes in the middle of a request or a handshake is no error."""
    try:
        return await handler(request)
    except ConnectionError:
        if request.transport and not request.transport.is_closing():
            raise
        return web.Response(status=400)  # which nobody is left to read


def _request_headers(request: web.Request) -> dict[str, str]:
    """Repeats are joined here, as an HTTP API joins them; the emulator would add a space."""
    headers = {
        name: ("; " if name == "cookie" else ",").join(request.headers.getall(name))
        for name in {name.lower() for name in request.headers} - _HOP_BY_HOP
    }
    if not is_loopback(f"//{request.host}"):
        # The emulator picks a service by host name, and only the API is on offer here.
        headers.pop("host", None)
    return headers


async def _pump(source: Socket, target: Socket) -> None:
    with suppress(ConnectionError):
        async for message in source:
            if message.type is aiohttp.WSMsgType.TEXT:
                await target.send_str(message.data)
            elif message.type is aiohttp.WSMsgType.BINARY:
                # API Gateway takes text frames only, and answers any other so.
                await source.close(code=aiohttp.WSCloseCode.UNSUPPORTED_DATA)
    await target.close()
