from bellpull.http.responses import Event, Response, public_endpoint, respond_json
from bellpull.sockets import tickets


@public_endpoint
def handler(event: Event) -> Response:
    """Accept a WebSocket connection if it has a valid ticket."""
    ticket = (event.get("queryStringParameters") or {}).get("ticket", "")
    tickets.redeem(ticket, event["requestContext"]["connectionId"])
    return respond_json(200, None)
