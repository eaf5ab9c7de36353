from bellpull.sockets import replies
from bellpull.sockets.replies import Message, socket_route


@socket_route
def handler(connection_id: str, message: Message) -> Message:
    """Reply to a ping. If the ping has a `version`, include the inbox's version and counts."""
    return {"type": "pong"} | (replies.position(connection_id) if "version" in message else {})
