"""Groups: one notification that represents several sends, with their count and actors."""

import re
from collections.abc import Mapping
from typing import Any

from bellpull.model import ids
from bellpull.model.content import contents, texts, titles
from bellpull.model.inbox.state import KeyMatch

ACTORS_SHOWN = 3
MAX_DISTINCT_ACTORS = 100
HASH_BYTES = 6
"""A key index item with 100 hashes of this size still fits in one write unit."""

Actors = tuple[bytes, ...]
"""Hashes of actors, most recent first."""

_FIELDS = ("type", "id", "name", "avatar_url")
_PLACEHOLDER = re.compile(r"\{(count|actors)\}")


def actor_of(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Return a notification's own actor, in the format of a group's actors."""
    return {name: fields.get(f"actor_{name}") for name in _FIELDS}


def joined(content: str, match: KeyMatch | None, *, overtaken: bool = False) -> tuple[str, Actors]:
    """Add a send to the group of the entry that has the same key, or start a new group.

    Return the new content and the actors' hashes. The content is the send's, unless `overtaken`
    says that the existing entry came from a later send.
    """
    fields = contents.read(content)
    own = _stored_actors(fields)
    hashes = tuple(map(_hash, own))
    if not (match and match.index_item and match.entry):
        return content, hashes
    before, known = contents.read(match.entry.content), match.index_item.actors
    group = before.get("group") or {
        "count": 1,
        "actor_count": len(known),
        "actors": _stored_actors(before),
    }
    later, earlier = (group["actors"], own) if overtaken else (own, group["actors"])
    others = [it for it in earlier if _identity(it) not in map(_identity, later)]
    group = {
        "count": group["count"] + 1,
        "actor_count": group["actor_count"] + len(set(hashes) - set(known)),
        "actors": (later + others)[:ACTORS_SHOWN],
    }
    actors = tuple(dict.fromkeys(known + hashes if overtaken else hashes + known))
    base = before if overtaken else fields
    return contents.to_content(base | {"group": group}), actors[:MAX_DISTINCT_ACTORS]


def stored(content: str) -> str | None:
    """Return only the content's group, as JSON, or None if it has no group."""
    group = contents.read(content).get("group")
    return contents.to_json(group) if group else None


def restored(content: str, group: str | None) -> str:
    """Return the content with a group that `stored` extracted put back in."""
    if group is None:
        return content
    return contents.to_content(contents.read(content) | {"group": contents.read(group)})


def shown(group: dict[str, Any]) -> dict[str, Any]:
    """Return a stored group with each actor's missing fields set to None."""
    return group | {"actors": [dict.fromkeys(_FIELDS) | it for it in group["actors"]]}


def title(template: str, group: Mapping[str, Any]) -> str:
    """Fill in a `group_title` in one pass, so that a name is never treated as a placeholder."""
    names = [titles.name_within(template, it) for it in group["actors"][:2]] or ["Someone"]
    if (more := group["actor_count"] - len(names)) > 0:
        names = [", ".join(names), "1 other" if more == 1 else f"{more} others"]
    values = {"count": str(group["count"]), "actors": " and ".join(names)}
    filled = titles.directed(_PLACEHOLDER.sub(lambda found: values[found[1]], template), template)
    return texts.shortened(filled, titles.MAX_TITLE)


def _stored_actors(fields: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return a list of the send's actor in stored form, or an empty list if it has none."""
    actor = {name: value for name, value in actor_of(fields).items() if value}
    return [actor] if "id" in actor or "name" in actor else []


def _identity(actor: Mapping[str, Any]) -> tuple[Any, ...]:
    return (actor.get("type"), actor["id"]) if "id" in actor else (actor["name"],)


def _hash(actor: Mapping[str, Any]) -> bytes:
    return bytes.fromhex(ids.digest(*_identity(actor)))[:HASH_BYTES]
