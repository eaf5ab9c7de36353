"""The directory: the users and agents of each organisation."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from bellpull.model.api.callers import Profile
from bellpull.model.ids import DIGITS
from bellpull.model.inbox.state import Owner
from bellpull.model.times import SECOND
from bellpull.runtime import clock, settings
from bellpull.table import calls, keys
from bellpull.table.keys import Key

Actor = tuple[str, str]
"""A member's kind and id."""

_AVATARS_RECHECKED_AFTER = 10 * SECOND
_avatars: dict[str, tuple[int, bool]] = {}


class Member(NamedTuple):
    """A user or an agent."""

    kind: str
    id: str
    name: str | None
    email: str | None
    active: bool
    avatar_url: str | None = None
    joined_at: int | None = None

    @property
    def slot(self) -> str:
        """The member's position in the organisation's directory."""
        return keys.slot(self.kind, self.id)


class Removal(NamedTuple):
    """The marker that replaces a removed member."""

    at: int


def save(org_id: str, actor: Actor, changes: Mapping[str, str | bool | None]) -> None:
    """Add a member, or change the given fields of one. None clears a field."""
    given: dict[str, object] = {"org_id": org_id, "kind": actor[0], "id": actor[1]}
    given |= {name: value for name, value in changes.items() if value is not None}
    sets = [f"#{name} = :{name}" for name in given]
    sets.append("joined_at = if_not_exists(joined_at, :joined_at)")
    if "active" not in given:
        sets.append("#active = if_not_exists(#active, :active)")
    cleared = ["removed_at", "ttl", *(name for name in changes if name not in given)]
    expression = f"SET {', '.join(sets)} REMOVE {', '.join(f'#{name}' for name in cleared)}"

    def write(joined_at: int, only_if: str) -> bool:
        operands = {"active": True, "joined_at": joined_at} | given
        key = _key(org_id, actor)
        return calls.try_write(calls.update(key, expression, only_if=only_if, **operands))

    if not write(clock.now(), "attribute_exists(joined_at) OR attribute_not_exists(#id)"):
        # 0.1.0 added this member without `joined_at`. They must not appear to have just joined.
        write(0, "")


def mark_avatars_in_use() -> None:
    """Make every reader look up avatars from now on. Call this before saving an avatar."""
    calls.write(calls.put(keys.avatars(), {}))


def enrol(owner: Owner, profile: Profile) -> None:
    """Add a user, unless they exist already or were removed after their token was issued."""
    values = Member("user", owner.user_id, profile.name, profile.email, active=True)._asdict()
    calls.try_write(
        calls.put(
            _key(owner.org_id, ("user", owner.user_id)),
            values | {"org_id": owner.org_id, "joined_at": clock.now()},
            only_if="attribute_not_exists(pk) OR removed_at < :issued_at",
            issued_at=profile.issued_at,
        )
    )


def remove(org_id: str, actor: Actor, *, now: int, remember_until: int) -> None:
    """Replace a member with a marker that holds only the time of the removal."""
    marker = {"removed_at": now, "ttl": calls.ttl(remember_until)}
    calls.write(calls.put(_key(org_id, actor), marker))


def read(org_id: str, actors: Iterable[Actor]) -> dict[Actor, Member]:
    """Read members, 100 per call. Those that are not in the directory are omitted."""
    found = _members(calls.get_many(_key(org_id, actor) for actor in actors))
    return {(member.kind, member.id): member for member in found}


def read_with_removals(org_id: str, user_ids: Iterable[str]) -> dict[str, Member | Removal]:
    """Read each user's member record or removal marker, 100 per call."""
    wanted = {_key(org_id, ("user", it)): it for it in user_ids}
    return {wanted[calls.key_of(item)]: _member_or_removal(item) for item in calls.get_many(wanted)}


def have_avatars() -> bool:
    """Return whether any member has ever had an avatar. False is cached for a few seconds.

    Until a member has one, an actor whose name the sender supplied needs no lookup.
    """
    checked_at, found = _avatars.get(table := settings.text("TABLE"), (0, False))
    if not found and abs(clock.now() - checked_at) >= _AVATARS_RECHECKED_AFTER:
        found = bool(calls.get_many([keys.avatars()]))
        _avatars[table] = clock.now(), found
    return found


def read_user(org_id: str, slot: str) -> Member | None:
    item = calls.get(keys.members(org_id, "user", slot))
    return next(iter(_members([item] if item else [])), None)


def read_users(org_id: str, prefix: str, *, most: int) -> list[Member] | None:
    """Read the users whose slots have a prefix, or return None if there are more than `most`."""
    start = keys.members(org_id, "user", prefix)
    items = list(islice(calls.starting_with(*start, first_page=most + 1), most + 1))
    return None if len(items) > most else _members(items)


def walk(org_id: str, after: str | None, *, first_page: int) -> Iterator[tuple[str, Member | None]]:
    """Iterate over an organisation's directory after a cursor.

    Yield each item's own cursor with its member, or with None if the member was removed.
    """
    kind, _, slot = (after or ".").partition(".")
    for digit in DIGITS[DIGITS.index(slot[0]) if slot else 0 :]:
        start = keys.members(org_id, kind, slot or digit)
        for item in calls.after(start if slot else Key(start.pk, ""), first_page=first_page):
            yield item["sk"].replace("#", "."), next(iter(_members([item])), None)
        slot = ""


def pseudonym(owner: Owner) -> str:
    """Return a short, opaque name for a user. It stops resolving when the user is removed."""
    return keys.pseudonym(owner)


def read_pseudonym(name: str) -> Owner | None:
    """Return the user that a pseudonym identifies, if they are still in the directory."""
    item = calls.get(keys.pseudonymous_member(name))
    return Owner(item["org_id"], item["id"]) if item and "id" in item else None


def _key(org_id: str, actor: Actor) -> Key:
    return keys.members(org_id, actor[0], keys.slot(*actor))


def _member_or_removal(item: calls.Item) -> Member | Removal:
    if "removed_at" in item:
        return Removal(item["removed_at"])
    return Member._make(map(item.get, Member._fields))


def _members(items: Iterable[calls.Item]) -> list[Member]:
    return [it for it in map(_member_or_removal, items) if isinstance(it, Member)]
