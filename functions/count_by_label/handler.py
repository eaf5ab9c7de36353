from bellpull.http.endpoints import Request, endpoint
from bellpull.inbox import counting
from bellpull.model.api.requests import Breakdown
from bellpull.model.errors import QueryTooBroad


@endpoint(raises=(QueryTooBroad,))
def handler(request: Request, query: Breakdown) -> counting.Counts:
    """Count the unread notifications by category, type or workspace."""
    return counting.count_by(request.owner, query.by)
