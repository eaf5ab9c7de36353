from bellpull.http.endpoints import Request, endpoint
from bellpull.inbox import counting
from bellpull.model.api.requests import CountQuery
from bellpull.model.errors import QueryTooBroad


@endpoint(raises=(QueryTooBroad,))
def handler(request: Request, query: CountQuery) -> counting.Count:
    """Get the unread count and the total count of notifications."""
    return counting.count(request.owner, query.given())
