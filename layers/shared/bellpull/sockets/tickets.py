"""Opening a socket. A browser cannot send a header with one, so it brings a one-use ticket."""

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
    """Give a caller a URL for a socket that lasts no longer than their credential."""
    now = clock.now()
    latest = now + _TICKET_LIFETIME + _SOCKET_LIFETIME
    ends = min(caller.expires_at or latest, latest)
    use_by = now + _TICKET_LIFETIME
    text = sockets.save_ticket(
        caller._replace(expires_at=ends), secrets.token_hex(24), use_by=use_by
    )
    return {
        "url": f"{settings.text('SOCKET_URL')}?ticket={text}",
        "expires_at": to_text(use_by),
        "socket_expires_in": max(0, min(ends - now, _SOCKET_LIFETIME)) // SECOND,
        "inbox": caller.owner.inbox,
    }


def redeem(text: str, connection_id: str) -> None:
    """Tie a new connection to the holder of a ticket, and enrol them in the directory."""
    now = clock.now()
    caller = sockets.take_ticket(text, now)
    if caller is None or caller.expires_at is None or caller.expires_at <= now:
        raise Unauthorized("The ticket is unknown, used or too old.")
    socket = Socket(connection_id, *caller.owner, caller.expires_at, caller.key_id)
    sockets.save(socket)
    # Checked after saving: either this sees a revocation, or the revocation sees the socket.
    if caller.key_id and api_keys.read(caller.key_id) is None:
        sockets.delete(socket)
        raise Unauthorized("The API key is revoked.")
    if caller.profile:
        members.enrol(caller.owner, caller.profile)
