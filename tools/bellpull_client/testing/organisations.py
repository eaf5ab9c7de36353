"""All that one organisation has, in memory."""

from collections import defaultdict
from typing import Any

from bellpull.audience.directory import Details
from bellpull.model.inbox.state import Owner
from bellpull_client.testing.inboxes import Inbox


class Organisation:
    def __init__(self, org_id: str) -> None:
        self.id = org_id
        self.members: dict[tuple[str, str], dict[str, Any]] = {}
        self.topics: defaultdict[str, set[str]] = defaultdict(set)
        self.removed_at: dict[str, int] = {}
        self._inboxes: dict[str, Inbox] = {}

    def inbox(self, user_id: str) -> Inbox:
        return self._inboxes.setdefault(user_id, Inbox(Owner(self.id, user_id), self.members))

    def put(self, member: Details) -> None:
        """Add a member, or change the fields that are given."""
        place = member.kind, member.id
        whole = member.model_dump(exclude={"org_id"})
        given = member.model_dump(exclude={"org_id"}, exclude_unset=True)
        self.members[place] = self.members.get(place, whole) | given
        if member.kind == "user":
            self.removed_at.pop(member.id, None)

    def remove(self, kind: str, member_id: str, now: int) -> None:
        self.members.pop((kind, member_id), None)
        if kind == "user":
            self.removed_at[member_id] = now
            self._inboxes.pop(member_id, None)
            for users in self.topics.values():
                users.discard(member_id)

    def active_users(self, topic: str | None) -> list[str]:
        """Those of a topic, who need no entry in the directory, or else all of the directory's."""
        active = {id_: it["active"] for (kind, id_), it in self.members.items() if kind == "user"}
        users = active if topic is None else self.topics[topic]
        return sorted(it for it in users if active.get(it, True))

    def listing(self, topic: str | None) -> list[dict[str, Any]]:
        """The directory, or a topic's users."""
        if topic is None:
            return [it | {"email_blocked": None} for it in self.members.values()]
        return [{"kind": "user", "id": it, "muted": False} for it in sorted(self.topics[topic])]
