from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api.notifications import Notification
from bellpull.model.inbox import rules


@endpoint
def handler(request: Request) -> Notification:
    """Bring one notification back from the archive, still read."""
    return request.inbox.edit(request.path("id"), rules.UNARCHIVE)
