"""Responses in API Gateway's format, and the one place where errors become responses."""

import json
from base64 import b64encode
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

from typing_extensions import TypedDict

from bellpull.model.content.contents import to_json
from bellpull.model.errors import BellpullError, QueryTooBroad, Unauthorized
from bellpull.runtime import telemetry

Event = Mapping[str, Any]
Response = dict[str, Any]
Handler = Callable[[Event, telemetry.Context], Response]

# A Lambda response is limited to 6 MB, measured after the body is JSON-encoded a second time.
MAX_RESPONSE_BYTES = 6_000_000


class Detail(TypedDict):
    """What is wrong with one field."""

    field: str
    message: str


class Failure(TypedDict):
    """Why a request failed. Programs should check `code`. `message` is for people."""

    code: str
    message: str
    details: list[Detail]


class ErrorBody(TypedDict):
    """The body of every error response."""

    error: Failure
    request_id: str


def respond(
    status: int, body: str | bytes, content_type: str, headers: Mapping[str, str] | None = None
) -> Response:
    """Build a response that forbids caching and MIME sniffing, unless `headers` override that."""
    return {
        "statusCode": status,
        "headers": {
            "content-type": content_type,
            "cache-control": "no-store",
            "x-content-type-options": "nosniff",
            **(headers or {}),
        },
        "body": b64encode(body).decode() if isinstance(body, bytes) else body,
        "isBase64Encoded": isinstance(body, bytes),
    }


def respond_json(status: int, value: object) -> Response:
    """Build a JSON response. The body is empty if `value` is None."""
    body = "" if value is None else to_json(value)
    # A character is at most 4 bytes, so an ordinary page skips the exact measurement.
    if 4 * len(body) > MAX_RESPONSE_BYTES and len(to_json(body).encode()) > MAX_RESPONSE_BYTES:
        raise QueryTooBroad("This page would be over 6 MB. Ask for a smaller `limit`.")
    return respond(status, body, "application/json")


def public_endpoint(function: Callable[[Event], Response]) -> Handler:
    """Turn a function into an unauthenticated Lambda handler, with logging and error responses."""

    @wraps(function)
    def handler(event: Event, context: telemetry.Context) -> Response:
        request_id = event["requestContext"]["requestId"]
        with telemetry.invocation(context, request_id):
            try:
                response = function(event)
            except Exception as error:  # noqa: BLE001 - every error becomes an error response
                telemetry.report(error)
                response = _error_response(error, request_id)
        response["headers"]["x-request-id"] = request_id
        return response

    return handler


def _error_response(error: Exception, request_id: str) -> Response:
    known = error if isinstance(error, BellpullError) else BellpullError("Something went wrong.")
    details = [Detail(field=field, message=message) for field, message in known.problems]
    body: ErrorBody = {
        "error": {"code": known.code, "message": str(known), "details": details},
        "request_id": request_id,
    }
    headers = {"retry-after": str(known.retry_after)} if known.retry_after else {}
    if isinstance(known, Unauthorized):
        headers["www-authenticate"] = "Bearer"
    # `json.dumps` escapes to ASCII, because a message may name a field that is not valid Unicode.
    return respond(known.status, json.dumps(body), "application/json", headers)
