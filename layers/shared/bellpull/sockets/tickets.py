"""Single-use tickets for opening a WebSocket, because a browser cannot set headers on one."""

import secrets

from typing_extensions import TypedDict

from bellpull.model.api.callers import Caller
from bellpull.model.errors import Unauthorized
from bellpull.model.times import HOUR, MINUTE, SECOND, to_text
from bellpull.runtime import clock, settings
from bellpull.table import api_keys, members, sockets
from bellpull.table.sockets import Socket

_TICKET_LIFETIME = MINUTE
# API Gateway closes a socket after this long in any case.
_SOCKET_LIFETIME = 2 * HOUR


class Ticket(TypedDict):
    """A URL to open once before `expires_at`. The socket lasts `socket_expires_in` seconds."""

    url: str
    expires_at: str
    socket_expires_in: int
    inbox: str


def issue(caller: Caller) -> Ticket:
    """Return a URL for a socket that lasts no longer than the caller's credential."""
    now = clock.now()
    latest = now + _TICKET_LIFETIME + _SOCKET_LIFETIME
    ends_at = min(caller.expires_at or latest, latest)
    use_by = now + _TICKET_LIFETIME
    ticket = sockets.save_ticket(
        caller._replace(expires_at=ends_at), secrets.token_hex(24), use_by=use_by
    )
    return {
        "url": f"{settings.text('SOCKET_URL')}?ticket={ticket}",
        "expires_at": to_text(use_by),
        "socket_expires_in": max(0, min(ends_at - now, _SOCKET_LIFETIME)) // SECOND,
        "inbox": caller.owner.inbox,
    }


def redeem(text: str, connection_id: str) -> None:
    """Bind a new connection to the ticket's holder, and enrol them in the directory."""
    now = clock.now()
    caller = sockets.take_ticket(text, now)
    if caller is None or caller.expires_at is None or caller.expires_at <= now:
        raise Unauthorized("The ticket is unknown, used or too old.")
    socket = Socket(connection_id, *caller.owner, caller.expires_at, caller.key_id)
    sockets.save(socket)
    # Check after saving, so either this call sees the revocation or the revocation sees the socket.
    if caller.key_id and api_keys.read(caller.key_id) is None:
        sockets.delete(socket)
        raise Unauthorized("The API key is revoked.")
    if caller.profile:
        members.enrol(caller.owner, caller.profile)
