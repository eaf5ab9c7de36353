from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api.notifications import Notification


@endpoint
def handler(request: Request) -> Notification:
    """Mark one notification read."""
    return request.inbox.mark_read(request.path("id"))
