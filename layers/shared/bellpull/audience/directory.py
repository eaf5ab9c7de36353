"""Keeping an organisation's members, and erasing a user who is removed."""

from collections import defaultdict
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from bellpull.inbox.changing import Inbox
from bellpull.model.drafts import Email
from bellpull.model.inputs import Flag, Id, Input, Name
from bellpull.model.notifications import ActorKind
from bellpull.model.state import DEFAULT_ORG, Owner
from bellpull.model.times import DAY
from bellpull.runtime import clock, parallel
from bellpull.sockets import gateway
from bellpull.table import api_keys, members, sockets
from bellpull.table.members import Actor

MAX_CHANGES = 500
# How long a token from before a removal is kept from enrolling its user again.
_REMOVAL_REMEMBERED = 30 * DAY


class Reference(Input):
    """A user or an agent."""

    kind: ActorKind = "user"
    id: Id

    @property
    def actor(self) -> Actor:
        """The member's kind and id."""
        return self.kind, self.id


class Details(Reference):
    """A member's fields. One that is left out stays as it is, and null clears it."""

    name: Name | None = None
    email: Email | None = None
    active: Flag = True


class Changes(Input):
    """Members to add or change, and members to remove."""

    org_id: Id = DEFAULT_ORG
    put: Annotated[tuple[Details, ...], Field(max_length=MAX_CHANGES)] = ()
    remove: Annotated[tuple[Reference, ...], Field(max_length=MAX_CHANGES)] = ()

    @model_validator(mode="after")
    def _is_one_clear_request(self) -> Self:
        if len(self.put) + len(self.remove) > MAX_CHANGES:
            self.refuse("put", f"must have at most {MAX_CHANGES} members together with `remove`")
        kept = {member.actor for member in self.put}
        for index, member in enumerate(self.remove):
            if member.actor in kept:
                self.refuse(f"remove.{index}", "is also in `put`")
        return self


def apply(changes: Changes) -> dict[str, int]:
    """Make the changes. Each is safe to make again, so a call that failed can be repeated."""
    saved: defaultdict[Actor, dict[str, Any]] = defaultdict(dict)
    for member in changes.put:
        saved[member.actor] |= member.model_dump(exclude_unset=True, exclude={"kind", "id"})
    removed = list({member.actor for member in changes.remove})
    parallel.each(lambda pair: members.save(changes.org_id, *pair), list(saved.items()))
    parallel.each(lambda actor: _remove(changes.org_id, actor), removed)
    return {"put": len(saved), "removed": len(removed)}


def _remove(org_id: str, actor: Actor) -> None:
    now = clock.now()
    members.remove(org_id, actor, now=now, remember_until=now + _REMOVAL_REMEMBERED)
    kind, member_id = actor
    if kind == "user":
        _erase_user(Owner(org_id, member_id))


def _erase_user(owner: Owner) -> None:
    for key in api_keys.read_all(owner):
        api_keys.delete(key)
    # Before the sockets close, so that a tab which reconnects finds the inbox empty.
    Inbox(owner).forget()
    sockets.delete_tickets(owner)
    for socket in sockets.read_all(owner):
        gateway.close(socket)
