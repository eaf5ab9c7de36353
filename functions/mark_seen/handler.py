from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api import responses


@endpoint
def handler(request: Request) -> responses.Updated:
    """Take all that is in the inbox as seen. Nothing becomes read."""
    return {"updated": request.inbox.see()}
