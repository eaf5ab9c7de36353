"""Sending to and closing WebSockets through API Gateway's management API."""

from http import HTTPStatus
from typing import Any

from botocore.exceptions import ClientError

from bellpull.model.errors import Unavailable
from bellpull.runtime import aws, clock, settings
from bellpull.table import sockets
from bellpull.table.sockets import Socket

PAUSES = (0.25, 0.5, 1, 2, 4)
"""Seconds to wait after each 429, which may come from the account's rate limit, not the socket."""


def send(connection_id: str, frame: bytes) -> bool:
    """Send one frame. Return False if the socket is gone."""
    return _call("post_to_connection", ConnectionId=connection_id, Data=frame)


def send_with_retries(connection_id: str, frame: bytes) -> bool:
    """Send one frame, retrying after throttling for as long as a client waits for a reply."""
    for pause in PAUSES:
        try:
            return send(connection_id, frame)
        except Unavailable as error:
            if not error.throttled:
                raise
        clock.sleep(pause)
    return send(connection_id, frame)


def hang_up(connection_id: str) -> None:
    """Close a connection, if it is still open."""
    _call("delete_connection", ConnectionId=connection_id)


def close(socket: Socket) -> None:
    """Close a socket, then delete its item. The reverse could leave it open but without events."""
    hang_up(socket.connection_id)
    sockets.delete(socket)


def _call(operation: str, **request: Any) -> bool:
    endpoint = settings.text("SOCKET_ENDPOINT")
    try:
        getattr(aws.client("apigatewaymanagementapi", attempts=2, endpoint=endpoint), operation)(
            **request
        )
    except ClientError as error:
        if error.response["ResponseMetadata"]["HTTPStatusCode"] != HTTPStatus.GONE:
            raise
        return False
    return True
