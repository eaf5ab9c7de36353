"""The `endpoint` decorator, for routes that require an authenticated caller.

Before it calls the handler, it checks the credential, the `inbox` parameter, the role, the input
and the rate limit, in that order.
"""

from base64 import b64decode
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, NamedTuple, overload

from bellpull.access import credentials
from bellpull.http import query_strings
from bellpull.http.responses import Event, Handler, Response, public_endpoint, respond_json
from bellpull.inbox.changing import Inbox
from bellpull.model import ids
from bellpull.model.api.callers import Caller
from bellpull.model.api.inputs import Input, from_json
from bellpull.model.errors import (
    BellpullError,
    OtherInbox,
    Problem,
    RateLimited,
    TooLarge,
    ValidationFailed,
)
from bellpull.model.inbox.state import Owner
from bellpull.model.times import MINUTE, SECOND, round_up
from bellpull.runtime import clock
from bellpull.table import rate_limits

MAX_BODY_BYTES = 256 * 1024
REQUESTS_PER_MINUTE = 30

_Function = Callable[..., object]


class Request(NamedTuple):
    """An authenticated request."""

    caller: Caller
    event: Event
    idempotency_key: str | None

    @property
    def owner(self) -> Owner:
        return self.caller.owner

    @property
    def inbox(self) -> Inbox:
        """The caller's inbox, which is the only one that they can access."""
        return Inbox(self.owner)

    def path(self, name: str) -> str:
        return str(self.event["pathParameters"][name])


class EndpointOptions(NamedTuple):
    """An endpoint's requirements and responses. The OpenAPI document is generated from these."""

    status: int = 200
    admin: bool = False
    rate_limit: str | None = None
    """The name under which a user's requests to this endpoint are counted."""
    idempotency_key: bool = False
    raises: tuple[type[BellpullError], ...] = ()


@overload
def endpoint(function: _Function, /) -> Handler: ...
@overload
def endpoint(
    *,
    status: int = ...,
    admin: bool = ...,
    rate_limit: str = ...,
    idempotency_key: bool = ...,
    raises: tuple[type[BellpullError], ...] = ...,
) -> Callable[[_Function], Handler]: ...
def endpoint(function: _Function | None = None, /, **kwargs: Any) -> Any:
    """Turn a function that takes a `Request` into a Lambda handler.

    The function can also take `query` and `body`, each annotated with its input model. If it omits
    `query` or `body`, any parameter or field sent there is rejected as unknown.
    """
    if function is None:
        return partial(endpoint, **kwargs)
    options, models = EndpointOptions(**kwargs), function.__annotations__

    @wraps(function)
    def serve(event: Event) -> Response:
        method, headers = event["requestContext"]["http"]["method"], event.get("headers") or {}
        caller = credentials.authenticate(method, headers, event.get("cookies") or [])
        query = query_strings.read_all(event)
        if "inbox" in query and query.pop("inbox") != caller.owner.inbox:
            raise OtherInbox("The credential is not for the inbox that `inbox` names.")
        if options.admin:
            caller.require_admin()
        inputs = {}
        for name, data in (("query", query), ("body", _body(event))):
            if name in models:
                inputs[name] = models[name].parse(data, whole=name)
            elif data != {}:
                Input.parse(data, whole=name)
        key = _idempotency_key(headers) if options.idempotency_key else None
        if options.rate_limit:
            _check_rate_limit(caller.owner, options.rate_limit)
        return respond_json(options.status, function(Request(caller, event, key), **inputs))

    serve.options = options  # type: ignore[attr-defined]
    return public_endpoint(serve)


def _body(event: Event) -> object:
    text = event.get("body") or ""
    raw = b64decode(text) if event.get("isBase64Encoded") else text.encode(errors="surrogatepass")
    if len(raw) > MAX_BODY_BYTES:
        raise TooLarge("The body must be at most 256 KiB.")
    try:
        body = from_json(raw) if raw.strip() else None
    except ValueError as error:
        raise ValidationFailed(Problem("body", str(error))) from None
    return {} if body is None else body


def _idempotency_key(headers: dict[str, str]) -> str | None:
    key = headers.get("idempotency-key")
    try:
        return ids.given_id(key) if key else None
    except ValueError as error:
        raise ValidationFailed(Problem("Idempotency-Key", str(error))) from None


def _check_rate_limit(owner: Owner, action: str) -> None:
    now = clock.now()
    retry_at = rate_limits.admit(owner, action, now, most=REQUESTS_PER_MINUTE, window=MINUTE)
    if retry_at is not None:
        wait = min(round_up(retry_at - now, SECOND), MINUTE) // SECOND
        message = f"This is allowed {REQUESTS_PER_MINUTE} times in 60 seconds."
        raise RateLimited(message, retry_after=wait)
