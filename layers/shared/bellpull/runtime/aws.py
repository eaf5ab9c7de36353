"""AWS clients that keep to the invocation's deadline, and report an outage in one way."""

from http import HTTPStatus
from threading import Lock
from typing import Any

import botocore.session
from botocore.config import Config
from botocore.exceptions import BotoCoreError

from bellpull.model.errors import Unavailable
from bellpull.runtime import clock

_CONNECT_SECONDS = 1
_READ_SECONDS = 4
# One attempt, the SDK's longest pause after it, and a moment in which to answer the caller.
_ATTEMPT_SECONDS = _CONNECT_SECONDS + _READ_SECONDS + 2.5

_PASSING_STATUSES = frozenset({500, 502, 503, 504})
_THROTTLING_CODES = frozenset(
    {
        "LimitExceededException",
        "ProvisionedThroughputExceededException",
        "RequestLimitExceeded",
        "RequestThrottled",
        "Throttling",
        "ThrottlingException",
        "TooManyRequestsException",
    }
)

# boto3 would hand out these same clients, after importing its resources and S3 transfers too.
_session = botocore.session.get_session()
_clients: dict[str, Any] = {}
_making = Lock()


def client(service: str, *, attempts: int = 3, endpoint: str | None = None) -> Any:
    """Give the process's client for a service. A fault that may pass raises `Unavailable`."""
    # Clients can be shared between threads, but not made by two at once.
    with _making:
        if service not in _clients:
            config = Config(
                connect_timeout=_CONNECT_SECONDS,
                read_timeout=_READ_SECONDS,
                retries={"mode": "standard", "total_max_attempts": attempts},
                max_pool_connections=32,
                tcp_keepalive=True,
            )
            made = _session.create_client(service, config=config, endpoint_url=endpoint)
            made.meta.events.register("before-send", _keep_deadline)
            made.meta.events.register("after-call", _check_answer)
            made.meta.events.register("after-call-error", _check_failure)
            _clients[service] = made
        return _clients[service]


def _keep_deadline(**_: object) -> None:
    if clock.seconds_left() < _ATTEMPT_SECONDS:
        raise Unavailable("The request ran out of time. Try again.")


def _check_answer(http_response: Any, parsed: dict[str, Any], model: Any, **_: object) -> None:
    status, said = http_response.status_code, parsed.get("Error", {})
    code = said.get("Code")
    throttled = status == HTTPStatus.TOO_MANY_REQUESTS or code in _THROTTLING_CODES
    if throttled or status in _PASSING_STATUSES or code == "TransactionInProgressException":
        error = Unavailable("A service is busy or down. Try again.")
        error.add_note(f"{model.name}: {status} {code}")
        error.throttled = (said.get("Message") or str(status)) if throttled else None
        raise error


def _check_failure(exception: Exception, **_: object) -> None:
    if isinstance(exception, BotoCoreError):
        error = Unavailable("A service did not answer. Try again.")
        error.add_note(type(exception).__name__)
        raise error from exception
