"""Who is calling, once their credential has been checked."""

from typing import NamedTuple

from bellpull.model.errors import Forbidden
from bellpull.model.inbox.state import Owner

API_KEY_PREFIX = "bpk_"

_ADMIN_ROLES = frozenset({"admin", "owner"})


class Profile(NamedTuple):
    """What a token says about its user, for the directory."""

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
        """Refuse anyone but an admin or an owner."""
        if not self.roles & _ADMIN_ROLES:
            raise Forbidden("This needs the role `admin` or `owner`.")
