"""AWS clients that respect the invocation's deadline, and raise `Unavailable` for any outage."""

import json
from http import HTTPStatus
from threading import Lock
from typing import Any, Literal, get_args

import botocore.session
from botocore.config import Config
from botocore.exceptions import BotoCoreError
from botocore.loaders import Loader

from bellpull.model.errors import Unavailable
from bellpull.runtime import clock

Service = Literal[
    "apigatewaymanagementapi", "dynamodb", "events", "scheduler", "secretsmanager", "sesv2", "sqs"
]

_CONNECT_SECONDS = 1
_READ_SECONDS = 4
# One attempt, the SDK's longest backoff after it, and a moment to respond to the caller.
_ATTEMPT_SECONDS = _CONNECT_SECONDS + _READ_SECONDS + 2.5

_TRANSIENT_STATUSES = frozenset({500, 502, 503, 504})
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


class _Loader(Loader):
    def list_available_services(self, type_name: str) -> list[str]:
        """Skip botocore's scan of over 400 service directories, twice per cold start."""
        return list(get_args(Service))


# boto3 would return the same clients, but would also import its resources and S3 transfers.
_session = botocore.session.get_session()
_session.register_component("data_loader", _Loader())
_clients: dict[str, Any] = {}
_clients_lock = Lock()


def client(service: Service, *, attempts: int = 3, endpoint: str | None = None) -> Any:
    """Return the process's client for a service. Transient errors raise `Unavailable`."""
    # Threads can share a client, but creating one is not thread-safe.
    with _clients_lock:
        if service not in _clients:
            config = Config(
                connect_timeout=_CONNECT_SECONDS,
                read_timeout=_READ_SECONDS,
                retries={"mode": "standard", "total_max_attempts": attempts},
                max_pool_connections=32,
                tcp_keepalive=True,
                # Validation is a tenth of a write's CPU time. The tests check these requests
                # against DynamoDB Local instead.
                parameter_validation=service != "dynamodb",
            )
            created = _session.create_client(service, config=config, endpoint_url=endpoint)
            created.meta.events.register("before-send", _keep_deadline)
            created.meta.events.register("before-parse.dynamodb.Query", _pass_items_through)
            created.meta.events.register("after-call", _check_response)
            created.meta.events.register("after-call-error", _check_failure)
            _clients[service] = created
        return _clients[service]


def _keep_deadline(**_: object) -> None:
    if clock.seconds_left() < _ATTEMPT_SECONDS:
        raise Unavailable("The request ran out of time. Try again.")


def _pass_items_through(
    response_dict: dict[str, Any], customized_response_dict: dict[str, Any], **_: object
) -> None:
    """Bypass botocore's parser for a query's items.

    It would spend a third of a page's CPU time copying them, only to decode base64.
    """
    if response_dict["status_code"] == HTTPStatus.OK:
        body = json.loads(response_dict["body"])
        customized_response_dict["Items"] = body.pop("Items")
        response_dict["body"] = json.dumps(body).encode()


def _check_response(http_response: Any, parsed: dict[str, Any], model: Any, **_: object) -> None:
    status, details = http_response.status_code, parsed.get("Error", {})
    code = details.get("Code")
    throttled = status == HTTPStatus.TOO_MANY_REQUESTS or code in _THROTTLING_CODES
    if throttled or status in _TRANSIENT_STATUSES or code == "TransactionInProgressException":
        error = Unavailable("A service is busy or down. Try again.")
        error.add_note(f"{model.name}: {status} {code}")
        error.throttled = (details.get("Message") or str(status)) if throttled else None
        raise error


def _check_failure(exception: Exception, **_: object) -> None:
    if isinstance(exception, BotoCoreError):
        error = Unavailable("A service did not answer. Try again.")
        error.add_note(type(exception).__name__)
        raise error from exception
