from bellpull.audience import broadcasts
from bellpull.http.endpoints import Request, endpoint


@endpoint(admin=True)
def handler(request: Request) -> broadcasts.Report:
    """Tell how far a broadcast has come."""
    return broadcasts.report(request.owner.org_id, request.path("id"))
