from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api.notifications import Notification
from bellpull.model.inbox import rules


@endpoint
def handler(request: Request) -> Notification:
    """Cancel a snooze. The notification returns to its original position, unchanged."""
    return request.inbox.edit(request.path("id"), rules.UNSNOOZE)
