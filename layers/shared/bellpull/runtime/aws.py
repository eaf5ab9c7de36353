"""AWS clients that keep to the invocation's deadline, and report an outage in one way."""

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
# One attempt, the SDK's longest pause after it, and a moment in which to answer the caller.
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
        """botocore's own lists the folders of over 400 services, twice in each cold start."""
        return list(get_args(Service))


# boto3 would hand out these same clients, after importing its resources and S3 transfers too.
_session = botocore.session.get_session()
_session.register_component("data_loader", _Loader())
_clients: dict[str, Any] = {}
_making = Lock()


def client(service: Service, *, attempts: int = 3, endpoint: str | None = None) -> Any:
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
                # A tenth of a write's CPU. The tests hold these requests to DynamoDB Local.
                parameter_validation=service != "dynamodb",
            )
            made = _session.create_client(service, config=config, endpoint_url=endpoint)
            made.meta.events.register("before-send", _keep_deadline)
            made.meta.events.register("before-parse.dynamodb.Query", _pass_items_through)
            made.meta.events.register("after-call", _check_response)
            made.meta.events.register("after-call-error", _check_failure)
            _clients[service] = made
        return _clients[service]


def _keep_deadline(**_: object) -> None:
    if clock.seconds_left() < _ATTEMPT_SECONDS:
        raise Unavailable("The request ran out of time. Try again.")


def _pass_items_through(
    response_dict: dict[str, Any], customized_response_dict: dict[str, Any], **_: object
) -> None:
    """botocore would spend a third of a page's CPU on copying them, only to decode base64."""
    if response_dict["status_code"] == HTTPStatus.OK:
        answer = json.loads(response_dict["body"])
        customized_response_dict["Items"] = answer.pop("Items")
        response_dict["body"] = json.dumps(answer).encode()


def _check_response(http_response: Any, parsed: dict[str, Any], model: Any, **_: object) -> None:
    status, said = http_response.status_code, parsed.get("Error", {})
    code = said.get("Code")
    throttled = status == HTTPStatus.TOO_MANY_REQUESTS or code in _THROTTLING_CODES
    if throttled or status in _TRANSIENT_STATUSES or code == "TransactionInProgressException":
        error = Unavailable("A service is busy or down. Try again.")
        error.add_note(f"{model.name}: {status} {code}")
        error.throttled = (said.get("Message") or str(status)) if throttled else None
        raise error


def _check_failure(exception: Exception, **_: object) -> None:
    if isinstance(exception, BotoCoreError):
        error = Unavailable("A service did not answer. Try again.")
        error.add_note(type(exception).__name__)
        raise error from exception
