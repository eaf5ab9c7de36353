from bellpull.http.endpoints import Request, endpoint
from bellpull.sockets import tickets


@endpoint
def handler(request: Request) -> tickets.Ticket:
    """Get a WebSocket URL that can be opened once, within 60 seconds."""
    return tickets.issue(request.caller)
