from bellpull.sockets import replies
from bellpull.sockets.replies import Message, socket_route


@socket_route
def handler(connection_id: str, message: Message) -> Message:
    """Start sending a socket its user's events."""
    return replies.subscribe(connection_id, message.get("channel"))
