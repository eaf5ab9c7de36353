"""Issuing, listing and revoking API keys."""

import secrets
from typing import Literal

from pydantic import ConfigDict
from typing_extensions import TypedDict

from bellpull.model import ids
from bellpull.model.api.callers import API_KEY_PREFIX
from bellpull.model.api.inputs import Addressed, Id, Input, Label, Name
from bellpull.model.inbox.state import Owner
from bellpull.model.times import to_text
from bellpull.runtime import clock
from bellpull.sockets import gateway
from bellpull.table import api_keys, sockets


class Action(Input):
    """What to do. The other fields depend on it."""

    model_config = ConfigDict(extra="ignore")

    action: Literal["issue", "list", "revoke"]


class Listing(Addressed):
    """A request for a user's keys."""

    action: str


class Issue(Listing):
    """A request for a new key."""

    role: Label | None = None
    name: Name | None = None


class Revocation(Input):
    """A request to end a key."""

    action: str
    key_id: Id


class Issued(TypedDict):
    """A new key, shown this once."""

    key: str
    key_id: str


class Listed(TypedDict):
    """What can be told of a key."""

    key_id: str
    org_id: str
    user_id: str
    role: str | None
    name: str | None
    created_at: str


def issue(owner: Owner, *, role: str | None, name: str | None) -> Issued:
    """Make a key. It is random enough that a fast hash protects it."""
    key_id = f"key_{secrets.token_hex(10)}"
    key = f"{API_KEY_PREFIX}{key_id}.{secrets.token_urlsafe(32)}"
    api_keys.save(api_keys.ApiKey(key_id, *owner, ids.digest(key), clock.now(), role, name))
    return {"key": key, "key_id": key_id}


def list_keys(owner: Owner) -> list[Listed]:
    """List a user's keys, the oldest first."""
    return [
        Listed(
            key_id=key.key_id,
            org_id=key.org_id,
            user_id=key.user_id,
            role=key.role,
            name=key.name,
            created_at=to_text(key.created_at),
        )
        for key in sorted(api_keys.read_all(owner), key=lambda key: key.created_at)
    ]


def revoke(key_id: str) -> bool:
    """End a key and the sockets that it opened. False if there is no such key."""
    key = api_keys.read(key_id)
    if key is None:
        return False
    # The first round is for a call that dies midway: once the key is gone, a retry cannot find
    # its sockets. The second is for a socket that opened in between.
    _close_sockets(key)
    api_keys.delete(key)
    _close_sockets(key)
    return True


def _close_sockets(key: api_keys.ApiKey) -> None:
    for socket in sockets.read_all(key.owner):
        if socket.key_id == key.key_id:
            gateway.close(socket)
