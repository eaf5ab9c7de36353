"""Replying to the messages that a client sends on its socket."""

import json
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

from bellpull.model.errors import BellpullError, Forbidden, Unauthorized, Unavailable
from bellpull.runtime import clock, telemetry
from bellpull.sockets import gateway
from bellpull.table import inboxes, sockets
from bellpull.table.sockets import Socket

Message = dict[str, Any]
Handler = Callable[[Mapping[str, Any], telemetry.Context], dict[str, int]]


def socket_route(function: Callable[[str, Message], Message]) -> Handler:
    """Make a Lambda handler from a function that maps a connection id and a message to a reply."""

    @wraps(function)
    def handler(event: Mapping[str, Any], context: telemetry.Context) -> dict[str, int]:
        connection_id = event["requestContext"]["connectionId"]
        with telemetry.invocation(context):
            try:
                reply = function(connection_id, _message(event.get("body")))
            except BellpullError as error:
                telemetry.report(error)
                reply = {"type": "error", "code": error.code, "message": str(error)}
            # The routes have no route response, so the return value never reaches the client.
            gateway.send_with_retries(connection_id, json.dumps(reply).encode())
            # A disconnected client reconnects, whereas one left connected might wait forever.
            if reply.get("code") in (Unauthorized.code, Unavailable.code):
                gateway.hang_up(connection_id)
        return {"statusCode": 200}

    return handler


def subscribe(connection_id: str, channel: object) -> Message:
    """Subscribe a socket to its inbox. The reply has the version after which events start."""
    socket = _require_socket(connection_id)
    if channel not in (None, socket.owner.channel):
        raise Forbidden("A socket can follow only its own user's channel.")
    if not sockets.subscribe(socket, inboxes.read_head(socket.owner).version):
        raise Unauthorized("The socket's credential has ended.")
    # Read the head again now that the relay can find the socket, so that no change is missed.
    return {"type": "subscribed", "channel": socket.owner.channel, **_position(socket)}


def position(connection_id: str) -> Message:
    """Return the inbox's version and counts, so that a client can detect a missed last event."""
    return _position(_require_socket(connection_id))


def _position(socket: Socket) -> Message:
    head = inboxes.read_head(socket.owner).at(clock.now())
    counts = {"unread_count": head.unread_count, "unseen_count": head.unseen_count}
    return {"version": head.version, **counts}


def _require_socket(connection_id: str) -> Socket:
    socket = sockets.read(connection_id)
    if socket is None or socket.expires_at <= clock.now():
        raise Unauthorized("The socket's credential has ended.")
    return socket


def _message(body: str | None) -> Message:
    try:
        message = json.loads(body or "")
    except (ValueError, RecursionError):
        return {}
    return message if isinstance(message, dict) else {}
