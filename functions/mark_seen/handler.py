from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api import responses


@endpoint
def handler(request: Request) -> responses.Updated:
    """Mark every notification in the inbox as seen. This does not mark any as read."""
    return {"updated": request.inbox.see()}
