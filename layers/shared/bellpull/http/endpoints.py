"""An endpoint for a signed-in caller: credential, inbox, role, input, rate limit, handler."""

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
    """A request whose caller is known."""

    caller: Caller
    event: Event
    idempotency_key: str | None

    @property
    def owner(self) -> Owner:
        """Whose inbox the caller has."""
        return self.caller.owner

    @property
    def inbox(self) -> Inbox:
        """The only inbox that this caller can reach."""
        return Inbox(self.owner)

    def path(self, name: str) -> str:
        """Give a parameter of the route."""
        return str(self.event["pathParameters"][name])


class EndpointOptions(NamedTuple):
    """What an endpoint asks and answers. The OpenAPI document is made from these."""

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
def endpoint(function: _Function | None = None, /, **given: Any) -> Any:
    """Make a handler of a function of a `Request`.

    The function may also take `query` and `body`, each annotated with its model. Where it takes
    none, any parameter or field is refused as unknown.
    """
    if function is None:
        return partial(endpoint, **given)
    options, models = EndpointOptions(**given), function.__annotations__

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
        for name, sent in (("query", query), ("body", _body(event))):
            if name in models:
                inputs[name] = models[name].parse(sent, whole=name)
            elif sent != {}:
                Input.parse(sent, whole=name)
        key = _idempotency_key(headers) if options.idempotency_key else None
        if options.rate_limit:
            _admit(caller.owner, options.rate_limit)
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


def _admit(owner: Owner, action: str) -> None:
    now = clock.now()
    room_at = rate_limits.admit(owner, action, now, most=REQUESTS_PER_MINUTE, window=MINUTE)
    if room_at is not None:
        wait = min(round_up(room_at - now, SECOND), MINUTE) // SECOND
        message = f"This is allowed {REQUESTS_PER_MINUTE} times in 60 seconds."
        raise RateLimited(message, retry_after=wait)
