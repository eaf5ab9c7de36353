"""Managing an organisation's members, and erasing the data of a removed user."""

from collections import defaultdict
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from bellpull.inbox.changing import Inbox
from bellpull.model.api.drafts import Email, Image
from bellpull.model.api.inputs import Flag, Id, Input, Kind, Name, snake_case
from bellpull.model.inbox.batches import page
from bellpull.model.inbox.state import DEFAULT_ORG, Owner
from bellpull.model.times import DAY
from bellpull.runtime import clock, parallel
from bellpull.sockets import gateway
from bellpull.table import api_keys, blocked, members, sockets, topics
from bellpull.table.members import Actor

MAX_CHANGES = 500
PAGE_SIZE = 500
_LISTED_FIELDS = ("kind", "id", "name", "email", "avatar_url", "active")
# For this long, a token that was issued before a removal cannot enrol its user again.
_REMOVAL_REMEMBERED = 30 * DAY


class Reference(Input):
    """A user or an agent. `org_id` defaults to the organisation of the request."""

    aliases: ClassVar[dict[str, str]] = {"user_id": "id"}

    org_id: Id | None = None
    kind: Kind = "user"
    id: Id

    def place(self, org_id: str) -> tuple[str, Actor]:
        """Return the member's organisation, kind and id."""
        return self.org_id or org_id, (self.kind, self.id)


class Details(Reference):
    """A member's fields. An omitted field is unchanged, and null clears a field."""

    name: Name | None = None
    email: Email | None = None
    avatar_url: Image | None = None
    active: Flag = True
    email_blocked: Annotated[blocked.Cause | None, Field(exclude=True)] = None
    """Read-only and ignored on input, so that a listed member can be sent back unchanged."""


class Changes(Input):
    """Members to add or change, members to remove, and email addresses to unblock."""

    org_id: Id = DEFAULT_ORG
    put: Annotated[tuple[Details, ...], Field(max_length=MAX_CHANGES)] = ()
    remove: Annotated[tuple[Reference, ...], Field(max_length=MAX_CHANGES)] = ()
    unblock: Annotated[tuple[Email, ...], Field(max_length=MAX_CHANGES)] = ()

    @model_validator(mode="before")
    @classmethod
    def _reject_blank_org_in_removal(cls, data: Any) -> Any:
        """Reject a blank `org_id` in a request that removes members.

        Elsewhere, "" counts as omitted. Here, a caller's unset variable would erase a user in the
        `default` organisation.
        """
        if isinstance(data, dict) and isinstance(removed := data.get("remove"), list) and removed:
            for part in (data, *(it for it in removed if isinstance(it, dict))):
                if any(snake_case(name) == "org_id" and it == "" for name, it in part.items()):
                    cls.reject("org_id", "must not be blank in a removal")
        return data

    @model_validator(mode="after")
    def _check_size_and_overlap(self) -> Self:
        if len(self.put) + len(self.remove) > MAX_CHANGES:
            self.reject("put", f"must have at most {MAX_CHANGES} members together with `remove`")
        kept = {member.place(self.org_id) for member in self.put}
        for index, member in enumerate(self.remove):
            if member.place(self.org_id) in kept:
                self.reject(f"remove.{index}", "is also in `put`")
        return self


def apply(changes: Changes) -> dict[str, int]:
    """Apply the changes. Each is idempotent, so a failed call can be repeated."""
    saved: defaultdict[tuple[str, Actor], dict[str, Any]] = defaultdict(dict)
    for member in changes.put:
        details = member.model_dump(exclude_unset=True, exclude=set(Reference.model_fields))
        saved[member.place(changes.org_id)] |= details
    removed = list({member.place(changes.org_id) for member in changes.remove})
    if any(member.avatar_url for member in changes.put):
        members.mark_avatars_in_use()
    parallel.each(lambda it: members.save(*it, saved[it]), list(saved))
    parallel.each(lambda it: _remove(*it), removed)
    parallel.each(blocked.unblock, changes.unblock)
    unblocked = {"unblocked": len(set(changes.unblock))} if changes.unblock else {}
    return {"put": len(saved), "removed": len(removed)} | unblocked


def listing(org_id: str, after: str | None) -> dict[str, object]:
    """List a page of an organisation's members."""
    items = members.walk(org_id, after, first_page=PAGE_SIZE + 1)
    found, last = page(items, lambda item: item[1] is not None, PAGE_SIZE)
    listed = [{name: getattr(member, name) for name in _LISTED_FIELDS} for _, member in found]
    causes = blocked.read(it["email"] for it in listed if it["email"])
    listed = [it | {"email_blocked": causes.get(it["email"])} for it in listed]
    return {"members": listed, "next": last[0] if last else None}


def _remove(org_id: str, actor: Actor) -> None:
    now = clock.now()
    members.remove(org_id, actor, now=now, remember_until=now + _REMOVAL_REMEMBERED)
    kind, member_id = actor
    if kind == "user":
        _erase_user(Owner(org_id, member_id))


def _erase_user(owner: Owner) -> None:
    for key in api_keys.read_all(owner):
        api_keys.delete(key)
    topics.erase(owner)
    # Clear the inbox before closing the sockets, so that a tab that reconnects finds it empty.
    Inbox(owner).forget()
    sockets.delete_tickets(owner)
    for socket in sockets.read_all(owner):
        gateway.close(socket)
