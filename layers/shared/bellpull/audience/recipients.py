"""Finding the recipients of a send."""

from collections.abc import Sequence
from typing import NamedTuple

from bellpull.model.inbox.batches import page
from bellpull.model.sends.lifecycle import Send
from bellpull.table import members, topics
from bellpull.table.members import Member, Removal


class Recipient(NamedTuple):
    """A user, and whether they should receive the send."""

    id: str
    wanted: bool
    email: str | None = None


def find(send: Send, prefix: str, *, most: int) -> list[Recipient] | None:
    """Return the topic's or directory's recipients with a slot prefix, or None if too many."""
    if send.topic is not None:
        share = topics.walk_share(send.org_id, send.topic, prefix, first_page=most + 1)
        subscribers, more = page(share, lambda it: it.receives(send.starts_at), most)
        found = None if more else look_up(send, [it.user_id for it in subscribers])
    else:
        # An empty prefix spans all 16 directory partitions, so that chunk is always split.
        users = members.read_users(send.org_id, prefix, most=most) if prefix else None
        found = None if users is None else [_to_recipient(send, it.id, it) for it in users]
    # 0.1.0 may have delivered to a user who has been deactivated since.
    return found and [it for it in found if it.wanted or send.unplanned]


def look_up(send: Send, user_ids: Sequence[str]) -> list[Recipient]:
    """Decide from the current directory whether each user should receive the send."""
    known = members.read_with_removals(send.org_id, user_ids)
    return [_to_recipient(send, it, known.get(it)) for it in user_ids]


def _to_recipient(send: Send, user_id: str, member: Member | Removal | None) -> Recipient:
    is_named = send.audience == "users"
    if isinstance(member, Removal):
        # A service that names or subscribes a user after their removal intends to reach them.
        chosen_at = send.created_at if is_named else send.starts_at
        wanted = send.audience != "everyone" and member.at <= chosen_at
    elif member and not is_named:
        was_there = send.audience == "topic" or (member.joined_at or 0) <= send.starts_at
        wanted = member.active and was_there
    else:
        wanted = True
    email = member.email if isinstance(member, Member) else None
    return Recipient(user_id, wanted and (is_named or user_id != send.acting_user), email)
