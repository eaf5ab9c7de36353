from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api import responses
from bellpull.model.api.requests import MAX_BULK
from bellpull.model.errors import QueryTooBroad


class Archived(responses.Updated):
    """How many notifications were archived, and how many read ones remain in the main list."""

    remaining: int


@endpoint(raises=(QueryTooBroad,))
def handler(request: Request) -> Archived:
    """Archive up to 500 read notifications, oldest first."""
    updated, remaining = request.inbox.archive_read(MAX_BULK)
    return {"updated": updated, "remaining": remaining}
