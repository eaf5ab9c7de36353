from collections.abc import Mapping
from typing import Literal

from pydantic import ConfigDict

from bellpull.access import key_management
from bellpull.model.inputs import Addressed, Id, Input, Label, Name
from bellpull.runtime.invocations import invoked
from bellpull.runtime.telemetry import Context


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


@invoked
def handler(payload: object, _context: Context) -> Mapping[str, object]:
    """Issue, list or revoke API keys."""
    match Action.parse(payload).action:
        case "issue":
            wanted = Issue.parse(payload)
            return key_management.issue(wanted.owner, role=wanted.role, name=wanted.name)
        case "list":
            return {"keys": key_management.list_keys(Listing.parse(payload).owner)}
        case "revoke":
            return {"revoked": key_management.revoke(Revocation.parse(payload).key_id)}
