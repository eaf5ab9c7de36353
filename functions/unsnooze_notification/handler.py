from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api.notifications import Notification
from bellpull.model.inbox import rules


@endpoint
def handler(request: Request) -> Notification:
    """Put a snoozed notification back in its place, as it was."""
    return request.inbox.edit(request.path("id"), rules.UNSNOOZE)
