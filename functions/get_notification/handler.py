from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api.notifications import Notification
from bellpull.model.api.requests import Lookup


@endpoint
def handler(request: Request, query: Lookup) -> Notification:
    """Get one notification."""
    return request.inbox.get(request.path("id"), include_deleted=query.include_deleted)
