from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api.notifications import Notification


@endpoint
def handler(request: Request) -> Notification:
    """Take one notification out of the trash, with the read state that it had."""
    return request.inbox.restore(request.path("id"))
