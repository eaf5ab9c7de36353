from typing_extensions import TypedDict

from bellpull.http.endpoints import Request, endpoint


class Deleted(TypedDict):
    """How many notifications were deleted."""

    deleted: int


@endpoint(rate_limit="clear")
def handler(request: Request) -> Deleted:
    """Permanently delete every notification, including those in the trash."""
    return {"deleted": request.inbox.clear()}
