from bellpull.audience import broadcasts
from bellpull.http.endpoints import Request, endpoint
from bellpull.model.errors import Conflict


@endpoint(status=202, admin=True, rate_limit="broadcast", idempotency_key=True, raises=(Conflict,))
def handler(request: Request, body: broadcasts.BroadcastDraft) -> broadcasts.Report:
    """Send an announcement to every active user of the caller's organisation."""
    return broadcasts.start(request.owner, body, request.idempotency_key)
