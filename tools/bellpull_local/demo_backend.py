"""The back end that an application would provide for the demo page. Never deployed."""

import asyncio
from typing import Any

from aiohttp import web
from aiohttp.typedefs import Handler
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from bellpull.model.api.inputs import from_json
from bellpull_client import Stack
from bellpull_client.invoking import invoke
from bellpull_client.tokens import sign_token
from bellpull_local.demo_guard import guarded

_JSON_OBJECT = TypeAdapter(dict[str, Any])


class TokenRequest(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    user_id: str = Field(pattern=r"\S")
    org_id: str | None = None
    role: str | list[str] | None = None
    name: str | None = None
    email: str | None = None
    ttl_seconds: int = Field(3600, gt=0)


class Demo:
    def __init__(self, stack: Stack) -> None:
        self._stack = stack

    def add_to(self, app: web.Application) -> None:
        app.add_routes(
            [
                web.post("/demo/token", guarded(self._token)),
                web.post("/demo/send", guarded(self._invoker("CreateFunctionName"))),
                web.post("/demo/send-to-many", guarded(self._invoker("SendFunctionName"))),
                web.post("/demo/update", guarded(self._invoker("UpdateFunctionName"))),
                web.post("/demo/members", guarded(self._invoker("DirectoryFunctionName"))),
                web.post("/demo/inspect", guarded(self._invoker("InspectFunctionName"))),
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
