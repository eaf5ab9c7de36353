"""One row that stands for several sends: how many, by whom, and the title that says so."""

import re
from collections.abc import Mapping
from typing import Any

from bellpull.model import ids
from bellpull.model.content import contents, texts, titles
from bellpull.model.inbox.state import KeyMatch

ACTORS_SHOWN = 3
ACTORS_TOLD_APART = 100
HASH_BYTES = 6
"""A hundred of these leave a pointer within one write unit."""

Actors = tuple[bytes, ...]
"""Hashes, the latest first."""

_FIELDS = ("type", "id", "name", "avatar_url")
_PLACEHOLDER = re.compile(r"\{(count|actors)\}")


def actor_of(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Give a notification's own actor, in the form that a group has."""
    return {name: fields.get(f"actor_{name}") for name in _FIELDS}


def joined(content: str, held: KeyMatch | None, *, overtaken: bool = False) -> tuple[str, Actors]:
    """Count a send into the group of the row that has its key, or start a group.

    The row takes the send's words, unless it is of a later send which has overtaken this one.
    """
    fields = contents.read(content)
    own = _listed(fields)
    hashes = tuple(map(_hash, own))
    if not (held and held.index_item and held.entry):
        return content, hashes
    before, known = contents.read(held.entry.content), held.index_item.actors
    group = before.get("group") or {
        "count": 1,
        "actor_count": len(known),
        "actors": _listed(before),
    }
    later, earlier = (group["actors"], own) if overtaken else (own, group["actors"])
    others = [it for it in earlier if _identity(it) not in map(_identity, later)]
    group = {
        "count": group["count"] + 1,
        "actor_count": group["actor_count"] + len(set(hashes) - set(known)),
        "actors": (later + others)[:ACTORS_SHOWN],
    }
    actors = tuple(dict.fromkeys(known + hashes if overtaken else hashes + known))
    words = before if overtaken else fields
    return contents.to_content(words | {"group": group}), actors[:ACTORS_TOLD_APART]


def stored(content: str) -> str | None:
    """Give the group by itself, as JSON."""
    group = contents.read(content).get("group")
    return contents.to_json(group) if group else None


def restored(content: str, group: str | None) -> str:
    """Put back what `stored` gave."""
    if group is None:
        return content
    return contents.to_content(contents.read(content) | {"group": contents.read(group)})


def shown(group: dict[str, Any]) -> dict[str, Any]:
    """Give each actor of a stored group all of its fields."""
    return group | {"actors": [dict.fromkeys(_FIELDS) | it for it in group["actors"]]}


def title(template: str, group: Mapping[str, Any]) -> str:
    """Fill in a `group_title`, in one pass, so that a name is never taken for a placeholder."""
    names = [titles.name_within(template, it) for it in group["actors"][:2]] or ["Someone"]
    if (more := group["actor_count"] - len(names)) > 0:
        names = [", ".join(names), "1 other" if more == 1 else f"{more} others"]
    values = {"count": str(group["count"]), "actors": " and ".join(names)}
    filled = titles.directed(_PLACEHOLDER.sub(lambda found: values[found[1]], template), template)
    return texts.shortened(filled, titles.MAX_TITLE)


def _listed(fields: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Give a send's actor as it is stored, if it has one."""
    actor = {name: value for name, value in actor_of(fields).items() if value}
    return [actor] if "id" in actor or "name" in actor else []


def _identity(actor: Mapping[str, Any]) -> tuple[Any, ...]:
    return (actor.get("type"), actor["id"]) if "id" in actor else (actor["name"],)


def _hash(actor: Mapping[str, Any]) -> bytes:
    return bytes.fromhex(ids.digest(*_identity(actor)))[:HASH_BYTES]
