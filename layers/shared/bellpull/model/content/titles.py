"""The title of an activity whose sender gave none.

What is stored is a plain one, which never changes its form: an idempotency key stands for it. What
is shown is worked out at each reading, so that it follows the actor's name in the directory.
"""

import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any

from bellpull.model.content import texts

MAX_TITLE = 500

# Actions that make no sentence with their object straight after them, by what is said instead.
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
_SAID = {action: phrase for phrase, actions in _PHRASES.items() for action in actions}
_BETWEEN_WORDS = re.compile(r"[\s_.-]+|(?<=[a-z])(?=[A-Z])")

# Unicode's bidirectional algorithm (UAX #9): its classes of character, and its marks.
_LEFT_TO_RIGHT, _RIGHT_TO_LEFT = {"L"}, {"R", "AL", "AN"}
_CONTROLS = {"LRE", "RLE", "LRO", "RLO", "PDF"}
_ISOLATES = re.compile("[\u2066-\u2069]")
_ISOLATED = "\N{FIRST STRONG ISOLATE}{}\N{POP DIRECTIONAL ISOLATE}"


def plain(fields: Mapping[str, Any]) -> str:
    """Make the title that is stored."""
    action = fields["action"].replace("_", " ")
    return _join(fields["actor_name"], action, fields, _cut)


def sentence(fields: Mapping[str, Any]) -> str:
    """Make the title that is shown, once the actor's name has been looked up."""
    actor, action = (fields["actor_name"] or "").strip(), fields["action"].replace("_", " ")
    if not actor and fields["actor_id"] is not None:
        actor = _nameless(fields["actor_type"])
    if actor:
        action = _SAID.get(_BETWEEN_WORDS.sub(" ", action).lower(), action)

    def fitted(name: str, room: int) -> str:
        name = _ISOLATES.sub("", name)
        marks = len(_isolated(name, action)) - len(name)
        return _isolated(texts.shortened(name, room - marks), action)

    return _join(directed(_isolated(actor, action), action), action, fields, fitted)


def name_within(words: str, actor: Mapping[str, Any]) -> str:
    """Give a group's actor a name that can stand among these words."""
    return _isolated((actor["name"] or "").strip() or _nameless(actor["type"]), words)


def directed(title: str, words: str) -> str:
    """Keep the direction of these words. dir="auto" goes by the first letter, isolated or not."""
    if not title.startswith(_ISOLATED[0]):
        return title
    leftwards = _has(words, _RIGHT_TO_LEFT)
    return ("\N{RIGHT-TO-LEFT MARK}" if leftwards else "\N{LEFT-TO-RIGHT MARK}") + title


def _nameless(kind: str | None) -> str:
    return "An agent" if kind == "agent" else "Someone"


def _isolated(name: str, words: str) -> str:
    """Keep a name that is written in the other direction from reordering the sentence."""
    foreign = _LEFT_TO_RIGHT if _has(words, _RIGHT_TO_LEFT) else _RIGHT_TO_LEFT
    name = _ISOLATES.sub("", name)
    return _ISOLATED.format(name) if _has(name, foreign | _CONTROLS) else name


def _has(text: str, classes: set[str]) -> bool:
    return any(unicodedata.bidirectional(it) in classes for it in set(text))


def _cut(text: str, room: int) -> str:
    return text if len(text) <= room else text[: room - 1] + "…"


def _join(
    actor: str | None, action: str, fields: Mapping[str, Any], fit: Callable[[str, int], str]
) -> str:
    thing = fields["entity_type"].replace("_", " ")
    if name := fields["entity_title"]:
        # The action and the actor's name must survive the cut below.
        room = MAX_TITLE - len(f"{actor or ''} {action} {thing} “”")
        thing += f" “{fit(name, room)}”"
    if actor:
        return f"{actor} {action} {thing}"
    return f"{thing[0].upper()}{thing[1:]}: {action}"[:MAX_TITLE]
