"""The event messages that report a change to a WebSocket or to the event bus."""

from collections.abc import Sequence
from typing import Any

from bellpull.model.api.notifications import FIELDS, Notification
from bellpull.model.content.contents import to_json
from bellpull.model.inbox.state import Change, EventType, Owner
from bellpull.model.times import to_text

MAX_FRAME_BYTES = 32_000
MAX_DETAIL_BYTES = 200_000
# Truncation omits these two fields. It sets any other field that it drops to null.
_OMITTED_FIELDS = frozenset({"body", "metadata"})

Message = dict[str, Any]


def message(owner: Owner, change: Change, notification: Notification | None) -> Message:
    """Build the message for a change. Pass the change's `notification`, if it still exists."""
    fields: Message = {
        "type": change.event.type,
        "channel": owner.channel,
        "version": change.version,
        "unread_count": change.unread_count,
        "unseen_count": change.unseen_count,
        "payload": notification or _payload(owner, change),
    }
    if change.event is EventType.DELETED and change.folder is None:
        fields["permanent"] = True
    if change.counterpart:
        fields["replaces" if change.event is EventType.CREATED else "replaced_by"] = (
            change.counterpart
        )
    if change.until:
        fields["snoozed_until"] = to_text(change.until)
    return fields


def frame(message: Message) -> bytes:
    """Encode a message, truncating it if necessary to fit in a WebSocket frame."""
    bulky = (("body", "body_spans", "metadata"), ("buttons", "group"))
    return _fitted(MAX_FRAME_BYTES, message, bulky)


def detail(message: Message, owner: Owner, stack: str) -> bytes:
    """Encode a message for the event bus. Truncation keeps `metadata`, which backends act on."""
    return _fitted(
        MAX_DETAIL_BYTES, message | {"stack": stack, **owner._asdict()}, [["body_spans"]]
    )


def _fitted(limit: int, message: Message, droppable: Sequence[Sequence[str]]) -> bytes:
    encoded = to_json(message).encode()
    for names in droppable:
        if len(encoded) > limit:
            nulled = message["payload"] | dict.fromkeys(names) | {"truncated": True}
            omitted = _OMITTED_FIELDS.intersection(names)
            message = message | {"payload": {n: it for n, it in nulled.items() if n not in omitted}}
            encoded = to_json(message).encode()
    return encoded


def _payload(owner: Owner, change: Change) -> dict[str, Any]:
    if change.event.has_notification:
        # The notification was removed later. Its event is still sent, so versions have no gap.
        known = {"id": change.ids[0], **owner._asdict(), "is_read": not change.unread}
        return dict.fromkeys(FIELDS) | known | {"truncated": True, "gone": True}
    if change.event in (EventType.READ_ALL, EventType.CLEARED, EventType.SEEN):
        return {"through": change.through} if change.through else {}
    return {"ids": change.ids}
