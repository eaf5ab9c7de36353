from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api.notifications import Notification
from bellpull.model.api.requests import Snooze
from bellpull.model.inbox import rules


@endpoint
def handler(request: Request, body: Snooze) -> Notification:
    """Snooze one notification. It arrives again at the time in `until`."""
    return request.inbox.edit(request.path("id"), rules.snooze(body.until))
