from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api import responses


@endpoint
def handler(request: Request) -> responses.UserPreferences:
    """Get the caller's preferences."""
    return responses.user_preferences(request.inbox.head().preferences)
