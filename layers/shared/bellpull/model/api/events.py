"""The messages that tell a socket, or the event bus, of a change."""

from collections.abc import Sequence
from typing import Any

from bellpull.model.api.notifications import FIELDS, Notification
from bellpull.model.content.contents import to_json
from bellpull.model.inbox.state import Change, EventType, Owner
from bellpull.model.times import to_text

MAX_FRAME_BYTES = 32_000
MAX_DETAIL_BYTES = 200_000
# In a truncated notification these two are missing, and whatever else had to go is null.
_LEFT_OUT = frozenset({"body", "metadata"})

Message = dict[str, Any]


def message(owner: Owner, change: Change, notification: Notification | None) -> Message:
    """Tell of one change. `notification` is the one that it carries, if that still exists."""
    told: Message = {
        "type": change.event.type,
        "channel": owner.channel,
        "version": change.version,
        "unread_count": change.unread_count,
        "unseen_count": change.unseen_count,
        "payload": notification or _payload(owner, change),
    }
    if change.event is EventType.DELETED and change.folder is None:
        told["permanent"] = True
    if change.counterpart:
        told["replaces" if change.event is EventType.CREATED else "replaced_by"] = (
            change.counterpart
        )
    if change.until:
        told["snoozed_until"] = to_text(change.until)
    return told


def frame(told: Message) -> bytes:
    """Write a message so that it fits in a WebSocket frame."""
    bulky = (("body", "body_spans", "metadata"), ("buttons", "group"))
    return _within(MAX_FRAME_BYTES, told, bulky)


def detail(told: Message, owner: Owner, stack: str) -> bytes:
    """Write a message for the event bus. It keeps its metadata, which a backend acts on."""
    return _within(MAX_DETAIL_BYTES, told | {"stack": stack, **owner._asdict()}, [["body_spans"]])


def _within(limit: int, told: Message, dispensable: Sequence[Sequence[str]]) -> bytes:
    encoded = to_json(told).encode()
    for names in dispensable:
        if len(encoded) > limit:
            emptied = told["payload"] | dict.fromkeys(names) | {"truncated": True}
            left_out = _LEFT_OUT.intersection(names)
            told = told | {"payload": {n: it for n, it in emptied.items() if n not in left_out}}
            encoded = to_json(told).encode()
    return encoded


def _payload(owner: Owner, change: Change) -> dict[str, Any]:
    if change.event.has_notification:
        # It has been removed since. The event is still sent, so versions have no gap.
        known = {"id": change.ids[0], **owner._asdict(), "is_read": not change.unread}
        return dict.fromkeys(FIELDS) | known | {"truncated": True, "gone": True}
    if change.event in (EventType.READ_ALL, EventType.CLEARED, EventType.SEEN):
        return {"through": change.through} if change.through else {}
    return {"ids": change.ids}
