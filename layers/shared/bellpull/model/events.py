"""The messages that tell a socket of a change."""

from typing import Any

from bellpull.model.notifications import FIELDS, Notification, to_json
from bellpull.model.state import Change, Event, Owner

MAX_FRAME_BYTES = 32_000


def frame(owner: Owner, change: Change, created: Notification | None) -> bytes:
    """Write one event so that it fits in a WebSocket frame.

    `created` is the notification that the event added, if it added one and it still exists.
    """
    message: dict[str, Any] = {
        "type": f"notification.{change.event}",
        "channel": owner.channel,
        "version": change.version,
        "unread_count": change.unread_count,
        "payload": created or _payload(owner, change),
    }
    if change.event is Event.DELETED and change.shelf is None:
        message["permanent"] = True
    encoded = to_json(message).encode()
    if created is None or len(encoded) <= MAX_FRAME_BYTES:
        return encoded
    short = {name: value for name, value in created.items() if name not in ("body", "metadata")}
    return to_json(message | {"payload": short | {"truncated": True}}).encode()


def _payload(owner: Owner, change: Change) -> dict[str, Any]:
    match change.event:
        case Event.CREATED:
            # It was removed before this push. The event is still sent, so versions have no gap.
            known = {"id": change.ids[0], **owner._asdict(), "is_read": not change.unread}
            return dict.fromkeys(FIELDS) | known | {"truncated": True, "gone": True}
        case Event.READ_ALL | Event.CLEARED:
            return {"through": change.through} if change.through else {}
        case _:
            return {"ids": change.ids}
