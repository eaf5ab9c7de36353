"""The signed link that unsubscribes a user from one kind of email.

The link identifies the user by slot, which keeps their id out of emails and gives the link a fixed
length.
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

# For each kind: the suffix after the user's pseudonym in a link, and the preferences it changes.
_SUFFIXES: dict[EmailKind, str] = {"broadcasts": "", "unread": "-unread"}
_CHANGES: dict[EmailKind, dict[str, object]] = {
    "broadcasts": {"email_broadcasts": False},
    "unread": {"email_frequency": "never"},
}


def link_for(owner: Owner, kind: EmailKind = "broadcasts") -> str:
    """Build an unsubscribe link. It never expires, because an email may be read much later."""
    name = members.pseudonym(owner) + _SUFFIXES[kind]
    signature = _sign(secret_keys.current(settings.text("LINK_SECRET")), name)
    return f"{settings.text('UNSUBSCRIBE_URL')}?token={name}.{signature}"


def verify(token: str) -> EmailKind:
    """Return the kind of email that a token is for, or raise `ValidationFailed`."""
    name, _, signature = token.rpartition(".")
    if token.isascii():
        for key in secret_keys.candidates(settings.text("LINK_SECRET")):
            if hmac.compare_digest(signature, _sign(key, name)):
                return "unread" if name.endswith(_SUFFIXES["unread"]) else "broadcasts"
    raise ValidationFailed(Problem("token", "is damaged; use the whole link from the email"))


def unsubscribe(token: str) -> EmailKind:
    """Switch off the token's kind of email. Nothing changes if the user has been removed."""
    kind = verify(token)
    if owner := members.read_pseudonym(token.rpartition(".")[0].removesuffix(_SUFFIXES[kind])):
        Inbox(owner).change_preferences(_CHANGES[kind])
    return kind


def _sign(key: str, name: str) -> str:
    signature = hmac.digest(key.encode(), f"unsubscribe:{name}".encode(), "sha256")
    return urlsafe_b64encode(signature[:24]).decode()
