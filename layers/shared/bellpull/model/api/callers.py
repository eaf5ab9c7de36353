"""The authenticated caller of a request."""

from typing import NamedTuple

from bellpull.model.errors import Forbidden
from bellpull.model.inbox.state import Owner

API_KEY_PREFIX = "bpk_"

_ADMIN_ROLES = frozenset({"admin", "owner"})


class Profile(NamedTuple):
    """The user's details from a token's claims, to be saved in the directory."""

    name: str | None = None
    email: str | None = None
    issued_at: int = 0


class Caller(NamedTuple):
    """A user, acting through a token or an API key."""

    owner: Owner
    roles: frozenset[str] = frozenset()
    expires_at: int | None = None
    key_id: str | None = None
    profile: Profile | None = None

    def require_admin(self) -> None:
        """Raise `Forbidden` unless the caller has the role `admin` or `owner`."""
        if not self.roles & _ADMIN_ROLES:
            raise Forbidden("This needs the role `admin` or `owner`.")
