from typing_extensions import TypedDict

from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api.requests import MAX_BULK
from bellpull.model.errors import QueryTooBroad


class TrashEmptied(TypedDict):
    """How many notifications were deleted, and how many are still in the trash."""

    deleted: int
    remaining: int


@endpoint(raises=(QueryTooBroad,))
def handler(request: Request) -> TrashEmptied:
    """Permanently delete up to 500 notifications from the trash, oldest first."""
    deleted, remaining = request.inbox.empty_trash(MAX_BULK)
    return {"deleted": deleted, "remaining": remaining}
