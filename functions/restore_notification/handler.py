from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api.notifications import Notification


@endpoint
def handler(request: Request) -> Notification:
    """Restore one notification from the trash, with its previous read state."""
    return request.inbox.restore(request.path("id"))
