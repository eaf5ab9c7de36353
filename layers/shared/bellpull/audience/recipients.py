"""Whom a send is for."""

from collections.abc import Sequence
from typing import NamedTuple

from bellpull.model.inbox.batches import page
from bellpull.model.sends.lifecycle import Send
from bellpull.table import members, topics
from bellpull.table.members import Member, Removal


class Recipient(NamedTuple):
    """A user, and whether the send is to go to them."""

    id: str
    wanted: bool
    email: str | None = None


def find(send: Send, prefix: str, *, most: int) -> list[Recipient] | None:
    """Give those of a topic or a directory whose slots have a prefix, or None if too many."""
    if send.topic is not None:
        share = topics.walk_share(send.org_id, send.topic, prefix, first_page=most + 1)
        subscribers, more = page(share, lambda it: it.hears(send.starts_at), most)
        found = None if more else look_up(send, [it.user_id for it in subscribers])
    else:
        # With no prefix, the users are in 16 partitions.
        users = members.read_users(send.org_id, prefix, most=most) if prefix else None
        found = None if users is None else [_judge(send, it.id, it) for it in users]
    # The first release may have reached someone who has been deactivated since.
    return found and [it for it in found if it.wanted or send.unplanned]


def look_up(send: Send, user_ids: Sequence[str]) -> list[Recipient]:
    """Hold users to what the directory says of them now."""
    known = members.read_with_removals(send.org_id, user_ids)
    return [_judge(send, it, known.get(it)) for it in user_ids]


def _judge(send: Send, user_id: str, standing: Member | Removal | None) -> Recipient:
    is_named = send.audience == "users"
    if isinstance(standing, Removal):
        # A service that names or subscribes a user after their removal means to reach them.
        chosen_at = send.created_at if is_named else send.starts_at
        wanted = send.audience != "everyone" and standing.at <= chosen_at
    elif standing and not is_named:
        was_there = send.audience == "topic" or (standing.joined_at or 0) <= send.starts_at
        wanted = standing.active and was_there
    else:
        wanted = True
    email = standing.email if isinstance(standing, Member) else None
    return Recipient(user_id, wanted and (is_named or user_id != send.acting_user), email)
