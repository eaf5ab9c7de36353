from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api.notifications import Notification
from bellpull.model.api.requests import Snooze
from bellpull.model.inbox import rules


@endpoint
def handler(request: Request, body: Snooze) -> Notification:
    """Put one notification away until a time, when it arrives again."""
    return request.inbox.edit(request.path("id"), rules.snooze(body.until))
