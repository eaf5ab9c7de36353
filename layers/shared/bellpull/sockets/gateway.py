"""Talking to open sockets through API Gateway."""

from http import HTTPStatus
from typing import Any

from botocore.exceptions import ClientError

from bellpull.model.errors import Unavailable
from bellpull.runtime import aws, clock, settings
from bellpull.table import sockets
from bellpull.table.sockets import Socket

PAUSES = (0.25, 0.5, 1, 2, 4)
"""Seconds to wait after each 429, which can be the account's rate and no fault of the socket."""


def send(connection_id: str, frame: bytes) -> bool:
    """Send one frame. False if the socket is gone."""
    return _call("post_to_connection", ConnectionId=connection_id, Data=frame)


def send_patiently(connection_id: str, frame: bytes) -> bool:
    """Send one frame, waiting out throttling for as long as a client waits for an answer."""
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
    """Close a socket, then forget it. The other way round could leave it open and silent."""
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
