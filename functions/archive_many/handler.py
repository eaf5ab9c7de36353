from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api import responses
from bellpull.model.api.requests import Selection
from bellpull.model.inbox import rules


@endpoint
def handler(request: Request, body: Selection) -> responses.Changed:
    """Archive several notifications."""
    return responses.changed(request.inbox.edit_many(body.notification_ids, rules.ARCHIVE))
