from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api import responses
from bellpull.model.api.preferences import PreferenceChanges


@endpoint
def handler(request: Request, body: PreferenceChanges) -> responses.UserPreferences:
    """Change some of the caller's preferences."""
    return responses.user_preferences(request.inbox.change_preferences(body.given()))
