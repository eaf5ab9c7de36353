"""The Origin and Host check, and the error format, of all of the demo's routes."""

from aiohttp import web
from aiohttp.typedefs import Handler
from pydantic import ValidationError

from bellpull_client import BellpullError, Conflict, ValidationFailed
from bellpull_local.environment import is_loopback


def guarded(handler: Handler) -> Handler:
    """Serve this machine's own page only, and give every failure one shape."""

    async def checked(request: web.Request) -> web.StreamResponse:
        # These routes sign in as anyone. Origin stops another site's page from calling them, and
        # Host stops a site that has pointed its own name at 127.0.0.1.
        own_origin = f"http://{request.host}"
        if not is_loopback(own_origin) or request.headers.get("Origin", own_origin) != own_origin:
            return error_response(403, "The demo answers only its own page, on this machine.")
        try:
            return await handler(request)
        except ValidationError as error:
            first = error.errors()[0]
            return error_response(
                400, f"{'.'.join(map(str, first['loc'])) or 'body'}: {first['msg']}"
            )
        except ValueError as error:
            return error_response(400, f"body: {error}")
        except (ValidationFailed, Conflict) as error:
            return error_response(400, str(error))
        except BellpullError as error:
            return error_response(502, str(error))

    return checked


def error_response(status: int, message: str) -> web.Response:
    return web.json_response({"error": {"message": message}}, status=status)
