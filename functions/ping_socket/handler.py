from bellpull.sockets import replies
from bellpull.sockets.replies import Message, socket_route


@socket_route
def handler(connection_id: str, message: Message) -> Message:
    """Answer a ping. One that gives its version is told the inbox's."""
    return {"type": "pong"} | (replies.position(connection_id) if "version" in message else {})
