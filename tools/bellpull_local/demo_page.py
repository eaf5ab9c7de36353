"""Serves the demo page: at its own paths, and in place of any page of the application."""

from pathlib import Path

from aiohttp import web
from aiohttp.typedefs import Handler

from bellpull_local.demo_guard import guarded

_PAGE = Path(__file__).with_name("demo")
_FILES = {
    "/": "index.html",
    "/dashboard/notifications": "index.html",  # where a broadcast links by default
    **{f"/demo/{it.name}": it.name for it in _PAGE.iterdir() if it.suffix in (".js", ".css")},
}


def add_to(app: web.Application) -> None:
    app.add_routes(web.get(path, guarded(_file)) for path in _FILES)
    app.middlewares.append(_page_instead_of_404)


@web.middleware
async def _page_instead_of_404(request: web.Request, handler: Handler) -> web.StreamResponse:
    response = await handler(request)
    if response.status != 404 or not _asks_for_application_page(request):
        return response
    page = await guarded(_file)(request)
    page.headers["Vary"] = "Accept"
    return page


def _asks_for_application_page(request: web.Request) -> bool:
    return (
        request.method == "GET"
        and "text/html" in request.headers.get("Accept", "")
        and not f"{request.path}/".startswith(("/api/", "/demo/mail/"))
    )


async def _file(request: web.Request) -> web.FileResponse:
    # Some browsers do not count a WebSocket as 'self', and tickets always name 127.0.0.1.
    policy = (
        f"default-src 'self'; connect-src 'self' ws://127.0.0.1:{request.url.port}; "
        "img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    )
    headers = {"Content-Security-Policy": policy, "Cache-Control": "no-cache"}
    return web.FileResponse(_PAGE / _FILES.get(request.path, "index.html"), headers=headers)
