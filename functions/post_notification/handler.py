from typing_extensions import TypedDict

from bellpull.http.endpoints import Request, endpoint
from bellpull.inbox import creation
from bellpull.model.api.drafts import OwnDraft
from bellpull.model.api.notifications import Notification
from bellpull.model.errors import Conflict


class Created(TypedDict):
    """The new notification, or the original one if the idempotency key was already used."""

    notification: Notification


@endpoint(status=201, rate_limit="create", idempotency_key=True, raises=(Conflict,))
def handler(request: Request, body: OwnDraft) -> Created:
    """Create a notification in the caller's own inbox."""
    return {"notification": creation.create_own(request.owner, body, request.idempotency_key)}
