from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api.notifications import Notification
from bellpull.model.api.requests import Answer
from bellpull.model.errors import Conflict
from bellpull.model.inbox import rules


@endpoint(raises=(Conflict,))
def handler(request: Request, body: Answer) -> Notification:
    """Press one of a notification's buttons, and mark it read. The first answer is final."""
    return request.inbox.edit(request.path("id"), rules.answer(body.button))
