from bellpull.http.endpoints import Request, endpoint
from bellpull.inbox import listing
from bellpull.model.api.queries import ListQuery
from bellpull.model.errors import QueryTooBroad


@endpoint(raises=(QueryTooBroad,))
def handler(request: Request, query: ListQuery) -> listing.Page:
    """List notifications, newest first by default."""
    return listing.page(request.owner, query)
