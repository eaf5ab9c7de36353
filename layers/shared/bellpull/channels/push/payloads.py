"""The payload of a push: the JSON that the service worker reads."""

from collections.abc import Sequence
from typing import Any

from bellpull.model import ids
from bellpull.model.api.notifications import Notification
from bellpull.model.content import texts
from bellpull.model.content.contents import to_json
from bellpull.model.inbox.state import Owner

MAX_LISTED = 5
MAX_BYTES = 2641
"""The most that Firefox on Android accepts."""

_MAX_BODY = 250
_MAX_OTHER_TITLE = 60
# A title of this length always fits, even at the six bytes that a control character takes in JSON.
_MAX_FALLBACK_TITLE = 350


def tag(owner: Owner, newest: Notification, count: int) -> str:
    """Return a push's tag.

    A replacement has the same tag, so its push supersedes the earlier one, both at the push service
    and on the device.
    """
    subject = newest["key"] or newest["woken_from"] or newest["id"]
    return ids.digest(*owner, subject, count > 1)[:32]


def message(owner: Owner, listed: Sequence[Notification], count: int, unread_count: int) -> bytes:
    """Build the payload for `count` notifications, of which `listed` are the newest."""
    newest, *others = listed
    body, url = newest["body"] and texts.shortened(newest["body"], _MAX_BODY), newest["action_url"]
    if count > 1:
        lines = [texts.shortened(it["title"], _MAX_OTHER_TITLE) for it in others]
        lines += [f"+{count - len(listed):,}"] if count > len(listed) else []
        body, url = "\n".join(lines), None
    fields: dict[str, Any] = {
        "id": newest["id"],
        "title": newest["title"],
        "body": body or None,
        "url": url,
        "icon": newest["actor_avatar_url"],
        "tag": tag(owner, newest, count),
        "count": count,
        "inbox": owner.inbox,
        "unread_count": unread_count,
    }
    # While the payload is too large, drop or shorten fields, the least important first.
    for name in ("icon", "body", "url", "title"):
        if len(to_json(fields).encode()) > MAX_BYTES:
            fields[name] = (
                texts.shortened(fields[name], _MAX_FALLBACK_TITLE) if name == "title" else None
            )
    return to_json(fields).encode()
