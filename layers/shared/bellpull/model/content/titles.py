"""Generated titles, for an activity whose sender provided no title.

The stored title is a plain one. Its format must never change, because it is part of the content
that an idempotency key is checked against. The displayed title is built on every read, so that it
uses the actor's current name in the directory.
"""

import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any

from bellpull.model.content import texts

MAX_TITLE = 500

# Each phrase replaces the actions listed with it, which cannot be followed directly by an object.
_PHRASES = {
    "commented on": ("commented", "comment"),
    "replied to": ("replied", "reply"),
    "reacted to": ("reacted", "reaction"),
    "responded to": ("responded",),
    "mentioned you in": ("mentioned", "mention", "mentioned you"),
    "tagged you in": ("tagged you",),
    "invited you to": ("invited", "invite", "invited you"),
    "added you to": ("added you",),
    "removed you from": ("removed you",),
    "subscribed to": ("subscribed",),
    "unsubscribed from": ("unsubscribed",),
    "voted on": ("voted",),
    "agreed to": ("agreed",),
    "contributed to": ("contributed",),
    "requested a review of": ("review requested", "requested review"),
    "requested changes to": ("changes requested", "requested changes"),
    "changed the status of": ("status changed", "changed status"),
}
_PHRASE_BY_ACTION = {action: phrase for phrase, actions in _PHRASES.items() for action in actions}
_BETWEEN_WORDS = r"[\s_.-]+|(?<=[a-z])(?=[A-Z])"

# Character classes and formatting marks of the Unicode bidirectional algorithm (UAX #9).
_LEFT_TO_RIGHT, _RIGHT_TO_LEFT = {"L"}, {"R", "AL", "AN"}
_CONTROLS = {"LRE", "RLE", "LRO", "RLO", "PDF"}
_ISOLATES = re.compile("[\u2066-\u2069]")
_ISOLATED = "\N{FIRST STRONG ISOLATE}{}\N{POP DIRECTIONAL ISOLATE}"


def plain(fields: Mapping[str, Any]) -> str:
    """Generate the title that is stored."""
    action = fields["action"].replace("_", " ")
    return _join(fields["actor_name"], action, fields, _truncate)


def sentence(fields: Mapping[str, Any]) -> str:
    """Generate the title that is displayed. The actor's name must already have been looked up."""
    actor, action = (fields["actor_name"] or "").strip(), fields["action"].replace("_", " ")
    if not actor and fields["actor_id"] is not None:
        actor = _fallback_name(fields["actor_type"])
    if actor:
        action = _PHRASE_BY_ACTION.get(re.sub(_BETWEEN_WORDS, " ", action).lower(), action)

    def fitted(name: str, limit: int) -> str:
        name = _ISOLATES.sub("", name)
        marks = len(_isolated(name, action)) - len(name)
        return _isolated(texts.shortened(name, limit - marks), action)

    return _join(directed(_isolated(actor, action), action), action, fields, fitted)


def name_within(words: str, actor: Mapping[str, Any]) -> str:
    """Return a group actor's display name, isolated if its direction differs from `words`."""
    return _isolated((actor["name"] or "").strip() or _fallback_name(actor["type"]), words)


def directed(title: str, words: str) -> str:
    """Prefix a mark for the direction of `words`, if the title starts with an isolated name.

    HTML's dir="auto" takes the direction from the first letter, even if that letter is isolated.
    """
    if not title.startswith(_ISOLATED[0]):
        return title
    is_rtl = _has_bidi_class(words, _RIGHT_TO_LEFT)
    return ("\N{RIGHT-TO-LEFT MARK}" if is_rtl else "\N{LEFT-TO-RIGHT MARK}") + title


def _fallback_name(kind: str | None) -> str:
    return "An agent" if kind == "agent" else "Someone"


def _isolated(name: str, words: str) -> str:
    """Isolate a name in the opposite direction to `words`, so it cannot reorder the sentence."""
    opposite = _LEFT_TO_RIGHT if _has_bidi_class(words, _RIGHT_TO_LEFT) else _RIGHT_TO_LEFT
    name = _ISOLATES.sub("", name)
    return _ISOLATED.format(name) if _has_bidi_class(name, opposite | _CONTROLS) else name


def _has_bidi_class(text: str, classes: set[str]) -> bool:
    return any(unicodedata.bidirectional(it) in classes for it in set(text))


def _truncate(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 1] + "…"


def _join(
    actor: str | None, action: str, fields: Mapping[str, Any], fit: Callable[[str, int], str]
) -> str:
    entity = fields["entity_type"].replace("_", " ")
    if name := fields["entity_title"]:
        # Truncate the entity's title, so that the action and the actor's name always fit.
        limit = MAX_TITLE - len(f"{actor or ''} {action} {entity} “”")
        entity += f" “{fit(name, limit)}”"
    if actor:
        return f"{actor} {action} {entity}"
    return f"{entity[0].upper()}{entity[1:]}: {action}"[:MAX_TITLE]
