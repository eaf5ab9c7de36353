"""API keys. Each is stored twice: by its id for verification, and under its user for listing."""

from typing import NamedTuple

from bellpull.model.inbox.state import Owner
from bellpull.table import calls, keys
from bellpull.table.keys import Key


class ApiKey(NamedTuple):
    """The stored record of an API key. It holds a hash, never the key itself."""

    key_id: str
    org_id: str
    user_id: str
    hash: str
    created_at: int
    role: str | None
    name: str | None

    @property
    def owner(self) -> Owner:
        """The user that the key authenticates as."""
        return Owner(self.org_id, self.user_id)


def save(key: ApiKey) -> None:
    calls.transact(*(calls.put(it, key._asdict()) for it in _item_keys(key)))


def delete(key: ApiKey) -> None:
    calls.transact(*map(calls.delete, _item_keys(key)))


def read(key_id: str) -> ApiKey | None:
    """Read a key with a consistent read, so that revoking it takes effect at once."""
    item = calls.get(keys.api_key(key_id))
    return _to_api_key(item) if item else None


def read_all(owner: Owner) -> list[ApiKey]:
    return [_to_api_key(item) for item in calls.starting_with(keys.api_keys(owner))]


def _item_keys(key: ApiKey) -> tuple[Key, Key]:
    return keys.api_key(key.key_id), Key(keys.api_keys(key.owner), key.key_id)


def _to_api_key(item: calls.Item) -> ApiKey:
    return ApiKey._make(map(item.get, ApiKey._fields))
