from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api import responses
from bellpull.model.api.requests import ReadAll
from bellpull.model.errors import Conflict


@endpoint(raises=(Conflict,))
def handler(request: Request, body: ReadAll) -> responses.Updated:
    """Mark all unread notifications read."""
    return {"updated": request.inbox.read_all(body.through)}
