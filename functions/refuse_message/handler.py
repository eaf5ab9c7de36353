from bellpull.model.errors import Problem, ValidationFailed
from bellpull.sockets.replies import Message, socket_route


@socket_route
def handler(_connection_id: str, _message: Message) -> Message:
    """Reject an unrecognised socket message, with an error that lists the valid types."""
    raise ValidationFailed(Problem("type", "must be `subscribe` or `ping`, in a JSON object"))
