"""Send Bellpull notifications from a Python service.

>>> bellpull = Bellpull("my-stack")
>>> bellpull.notify("usr_1", "Your export is ready", action_url="/exports/42")
"""

from bellpull_client.asynchronous import AsyncBellpull
from bellpull_client.client import Bellpull
from bellpull_client.errors import (
    BellpullError,
    Conflict,
    NotFound,
    StackError,
    Unavailable,
    ValidationFailed,
)
from bellpull_client.shapes import (
    ApiKey,
    Button,
    Changes,
    Channels,
    Delivery,
    Details,
    IssuedKey,
    ListParameters,
    Member,
    NewNotification,
    Notification,
    Retraction,
    Send,
    Standing,
    Subscriber,
    To,
)
from bellpull_client.stack import Stack

__all__ = [
    "ApiKey",
    "AsyncBellpull",
    "Bellpull",
    "BellpullError",
    "Button",
    "Changes",
    "Channels",
    "Conflict",
    "Delivery",
    "Details",
    "IssuedKey",
    "ListParameters",
    "Member",
    "NewNotification",
    "NotFound",
    "Notification",
    "Retraction",
    "Send",
    "Stack",
    "StackError",
    "Standing",
    "Subscriber",
    "To",
    "Unavailable",
    "ValidationFailed",
]
