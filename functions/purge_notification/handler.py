from bellpull.http.endpoints import Request, endpoint
from bellpull.model.errors import Conflict


@endpoint(status=204, raises=(Conflict,))
def handler(request: Request) -> None:
    """Permanently delete one notification that is in the trash."""
    request.inbox.purge(request.path("id"))
