from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api.notifications import Notification


@endpoint
def handler(request: Request) -> Notification:
    """Mark one notification unread."""
    return request.inbox.mark_unread(request.path("id"))
