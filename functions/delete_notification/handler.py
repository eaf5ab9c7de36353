from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api.requests import Deletion


@endpoint(status=204)
def handler(request: Request, query: Deletion) -> None:
    """Move one notification to the trash, or delete it permanently."""
    request.inbox.delete(request.path("id"), permanent=query.permanent)
