"""The signed link that stops a user's broadcast mail.

It names the user by slot, which keeps their id out of mail and makes the link's length fixed.
"""

import hmac
from base64 import urlsafe_b64encode

from bellpull.inbox.changing import Inbox
from bellpull.model.errors import Problem, ValidationFailed
from bellpull.model.state import Owner
from bellpull.runtime import secret_keys, settings
from bellpull.table import members


def link_for(owner: Owner) -> str:
    """Make a link. It does not expire, since mail is read late."""
    name = members.pseudonym(owner)
    signature = _sign(secret_keys.current(settings.text("LINK_SECRET")), name)
    return f"{settings.text('UNSUBSCRIBE_URL')}?token={name}.{signature}"


def verify(token: str) -> str:
    """Give the pseudonym that a link was made for."""
    name, _, signature = token.rpartition(".")
    if token.isascii():
        for key in secret_keys.candidates(settings.text("LINK_SECRET")):
            if hmac.compare_digest(signature, _sign(key, name)):
                return name
    raise ValidationFailed(Problem("token", "is damaged; use the whole link from the email"))


def unsubscribe(token: str) -> None:
    """Switch a user's broadcast mail off. For one who was removed, there is nothing to do."""
    if owner := members.read_pseudonym(verify(token)):
        Inbox(owner).change_preferences({"email_broadcasts": False})


def _sign(key: str, name: str) -> str:
    signature = hmac.digest(key.encode(), f"unsubscribe:{name}".encode(), "sha256")
    return urlsafe_b64encode(signature[:24]).decode()
