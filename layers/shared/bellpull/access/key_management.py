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
    """The operation to perform. The other fields depend on it."""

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
    """A request to revoke a key."""

    action: str
    key_id: Id


class Issued(TypedDict):
    """A new key. This is the only time that the key itself is returned."""

    key: str
    key_id: str


class Listed(TypedDict):
    """A key's details, without the key itself."""

    key_id: str
    org_id: str
    user_id: str
    role: str | None
    name: str | None
    created_at: str


def issue(owner: Owner, *, role: str | None, name: str | None) -> Issued:
    """Create a key. It has enough entropy that a fast hash is safe for storing it."""
    key_id = f"key_{secrets.token_hex(10)}"
    key = f"{API_KEY_PREFIX}{key_id}.{secrets.token_urlsafe(32)}"
    api_keys.save(api_keys.ApiKey(key_id, *owner, ids.digest(key), clock.now(), role, name))
    return {"key": key, "key_id": key_id}


def list_keys(owner: Owner) -> list[Listed]:
    """List a user's keys, oldest first."""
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
    """Delete a key and close the sockets opened with it. Return False if there is no such key."""
    key = api_keys.read(key_id)
    if key is None:
        return False
    # Close the sockets first in case this call fails midway: once the key is deleted, a retry
    # cannot find them. Close them again afterwards in case one opened in between.
    _close_sockets(key)
    api_keys.delete(key)
    _close_sockets(key)
    return True


def _close_sockets(key: api_keys.ApiKey) -> None:
    for socket in sockets.read_all(key.owner):
        if socket.key_id == key.key_id:
            gateway.close(socket)
