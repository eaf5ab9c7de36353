from collections.abc import Mapping

from bellpull.access import key_management
from bellpull.access.key_management import Action, Issue, Listing, Revocation
from bellpull.runtime.invocations import invoked
from bellpull.runtime.telemetry import Context


@invoked
def handler(payload: object, _context: Context) -> Mapping[str, object]:
    """Issue, list or revoke API keys."""
    match Action.parse(payload).action:
        case "issue":
            request = Issue.parse(payload)
            return key_management.issue(request.owner, role=request.role, name=request.name)
        case "list":
            return {"keys": key_management.list_keys(Listing.parse(payload).owner)}
        case "revoke":
            return {"revoked": key_management.revoke(Revocation.parse(payload).key_id)}
