from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api.notifications import Notification
from bellpull.model.inbox import rules


@endpoint
def handler(request: Request) -> Notification:
    """Move one notification out of the archive. It stays read."""
    return request.inbox.edit(request.path("id"), rules.UNARCHIVE)
