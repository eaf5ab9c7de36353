from bellpull.http.endpoints import Request, endpoint
from bellpull.inbox import counting
from bellpull.model.api.requests import CountQuery
from bellpull.model.errors import QueryTooBroad


@endpoint(raises=(QueryTooBroad,))
def handler(request: Request, query: CountQuery) -> counting.Count:
    """Count the unread notifications, and all of them."""
    return counting.count(request.owner, query.given())
