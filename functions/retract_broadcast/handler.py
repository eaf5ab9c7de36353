from bellpull.audience import broadcasts
from bellpull.http.endpoints import Request, endpoint


@endpoint(admin=True, rate_limit="retract")
def handler(request: Request) -> broadcasts.Report:
    """Cancel a broadcast that has not started, or retract one from everyone who received it."""
    return broadcasts.retract(request.owner.org_id, request.path("id"))
