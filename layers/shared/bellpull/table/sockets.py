"""Tickets and open sockets. A socket is stored twice: by its connection, and under its user."""

from typing import NamedTuple

from bellpull.model.api.callers import Caller, Profile
from bellpull.model.inbox.state import Owner
from bellpull.table import calls, keys


class Socket(NamedTuple):
    """An open connection of one user."""

    connection_id: str
    org_id: str
    user_id: str
    expires_at: int
    key_id: str | None = None
    since: int | None = None
    """The inbox's version when the socket subscribed. None until it does."""

    @property
    def owner(self) -> Owner:
        return Owner(self.org_id, self.user_id)


def save_ticket(caller: Caller, secret: str, *, use_by: int) -> str:
    """Store a ticket for a caller, and return its text."""
    text = keys.ticket_text(caller.owner, secret)
    values = {
        **caller.owner._asdict(),
        **(caller.profile._asdict() if caller.profile else {}),
        "expires_at": caller.expires_at,
        "key_id": caller.key_id,
        "use_by": use_by,
        "ttl": calls.ttl(use_by),
    }
    calls.write(calls.put(keys.ticket(text), values))
    return text


def take_ticket(text: str, now: int) -> Caller | None:
    """Consume a ticket and return its caller, or None if it is unknown, used or expired."""
    item = calls.take(keys.ticket(text))
    if item is None or item["use_by"] <= now:
        return None
    return Caller(
        Owner(item["org_id"], item["user_id"]),
        expires_at=item["expires_at"],
        key_id=item.get("key_id"),
        profile=Profile._make(map(item.get, Profile._fields)) if "issued_at" in item else None,
    )


def save(socket: Socket) -> None:
    """Store a socket that has just opened."""
    values = socket._asdict() | {"ttl": calls.ttl(socket.expires_at)}
    calls.transact(*(calls.put(key, values) for key in _item_keys(socket)))


def subscribe(socket: Socket, version: int) -> bool:
    """Subscribe a socket to the events after this version. Return False if it has closed."""
    return calls.try_write(
        calls.update(
            keys.socket(socket.owner, socket.connection_id),
            "SET #since = if_not_exists(#since, :version)",
            only_if="attribute_exists(pk)",
            version=version,
        )
    )


def delete(socket: Socket) -> None:
    calls.transact(*map(calls.delete, _item_keys(socket)))


def delete_tickets(owner: Owner) -> None:
    """Delete a user's unused tickets."""
    calls.delete_many(map(calls.key_of, calls.starting_with(keys.sockets(owner), keys.TICKETS)))


def read(connection_id: str) -> Socket | None:
    item = calls.get(keys.connection(connection_id))
    return _to_socket(item) if item else None


def read_all(owner: Owner) -> list[Socket]:
    """Read a user's sockets, subscribed or not."""
    return [_to_socket(item) for item in calls.starting_with(keys.sockets(owner), keys.SOCKETS)]


def _item_keys(socket: Socket) -> tuple[keys.Key, keys.Key]:
    return keys.connection(socket.connection_id), keys.socket(socket.owner, socket.connection_id)


def _to_socket(item: calls.Item) -> Socket:
    return Socket._make(map(item.get, Socket._fields))
