"""The signed link that stops one kind of a user's mail.

It names the user by slot, which keeps their id out of mail and makes the link's length fixed.
"""

import hmac
from base64 import urlsafe_b64encode
from typing import Literal

from bellpull.inbox.changing import Inbox
from bellpull.model.errors import Problem, ValidationFailed
from bellpull.model.inbox.state import Owner
from bellpull.runtime import secret_keys, settings
from bellpull.table import members

EmailKind = Literal["broadcasts", "unread"]

# What a link for each kind has after the user's name, and what it changes.
_MARKS: dict[EmailKind, str] = {"broadcasts": "", "unread": "-unread"}
_CHANGES: dict[EmailKind, dict[str, object]] = {
    "broadcasts": {"email_broadcasts": False},
    "unread": {"email_frequency": "never"},
}


def link_for(owner: Owner, kind: EmailKind = "broadcasts") -> str:
    """Make a link. It does not expire, since mail is read late."""
    name = members.pseudonym(owner) + _MARKS[kind]
    signature = _sign(secret_keys.current(settings.text("LINK_SECRET")), name)
    return f"{settings.text('UNSUBSCRIBE_URL')}?token={name}.{signature}"


def verify(token: str) -> EmailKind:
    """Give the kind of mail that a link was made for."""
    name, _, signature = token.rpartition(".")
    if token.isascii():
        for key in secret_keys.candidates(settings.text("LINK_SECRET")):
            if hmac.compare_digest(signature, _sign(key, name)):
                return "unread" if name.endswith(_MARKS["unread"]) else "broadcasts"
    raise ValidationFailed(Problem("token", "is damaged; use the whole link from the email"))


def unsubscribe(token: str) -> EmailKind:
    """Switch a kind of mail off. For a user who was removed, there is nothing to do."""
    kind = verify(token)
    if owner := members.read_pseudonym(token.rpartition(".")[0].removesuffix(_MARKS[kind])):
        Inbox(owner).change_preferences(_CHANGES[kind])
    return kind


def _sign(key: str, name: str) -> str:
    signature = hmac.digest(key.encode(), f"unsubscribe:{name}".encode(), "sha256")
    return urlsafe_b64encode(signature[:24]).decode()
