from bellpull.audience import broadcasts
from bellpull.http.endpoints import Request, endpoint


@endpoint(admin=True)
def handler(request: Request) -> broadcasts.Report:
    """Get a broadcast's progress."""
    return broadcasts.report(request.owner.org_id, request.path("id"))
