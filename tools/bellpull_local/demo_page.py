"""Serves the demo page and its files."""

from pathlib import Path

from aiohttp import web

from bellpull_local.demo_guard import guarded

_PAGE = Path(__file__).with_name("demo")
_FILES = {
    "/": "index.html",
    "/dashboard/notifications": "index.html",  # where a broadcast links by default
    **{f"/demo/{it.name}": it.name for it in _PAGE.iterdir() if it.suffix in (".js", ".css")},
}


def add_to(app: web.Application) -> None:
    app.add_routes(web.get(path, guarded(_file)) for path in _FILES)


async def _file(request: web.Request) -> web.FileResponse:
    # Some browsers do not count a WebSocket as 'self', and tickets always name 127.0.0.1.
    policy = (
        f"default-src 'self'; connect-src 'self' ws://127.0.0.1:{request.url.port}; "
        "img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    )
    headers = {"Content-Security-Policy": policy, "Cache-Control": "no-cache"}
    return web.FileResponse(_PAGE / _FILES[request.path], headers=headers)
