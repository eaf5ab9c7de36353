"""API keys, each kept twice: by its id for checking, and under its user for listing."""

from typing import NamedTuple

from bellpull.model.inbox.state import Owner
from bellpull.table import calls, keys
from bellpull.table.keys import Key


class ApiKey(NamedTuple):
    """What is kept of a key. The key itself is not."""

    key_id: str
    org_id: str
    user_id: str
    hash: str
    created_at: int
    role: str | None
    name: str | None

    @property
    def owner(self) -> Owner:
        """The user as whom the key acts."""
        return Owner(self.org_id, self.user_id)


def save(key: ApiKey) -> None:
    """Store a new key."""
    calls.transact(*(calls.put(place, key._asdict()) for place in _places(key)))


def delete(key: ApiKey) -> None:
    """Delete a key."""
    calls.transact(*map(calls.delete, _places(key)))


def read(key_id: str) -> ApiKey | None:
    """Read a key as it is now, so that revoking it takes effect at once."""
    item = calls.get(keys.api_key(key_id))
    return _api_key(item) if item else None


def read_all(owner: Owner) -> list[ApiKey]:
    """Read a user's keys."""
    return [_api_key(item) for item in calls.starting_with(keys.api_keys(owner))]


def _places(key: ApiKey) -> tuple[Key, Key]:
    return keys.api_key(key.key_id), Key(keys.api_keys(key.owner), key.key_id)


def _api_key(item: calls.Item) -> ApiKey:
    return ApiKey._make(map(item.get, ApiKey._fields))
