"""Everything that is stored, listed under the lowest format that may hold it.

An item carries the lowest format that covers what it holds, and a release rejects an item whose
format is above its `LATEST`. So a rollback loses nothing, and an inbox that uses nothing new stays
readable. Never edit a released format: list new names under a new one.
"""

from collections.abc import Iterable
from functools import cache

LATEST = 2
ON_ANY_ITEM = frozenset({"pk", "sk", "format", "ttl"})

_NOTIFICATION = {
    1: "content updated_at version epoch read_at deleted_at view",
    2: "archived_at snoozed_until",
}
_SOCKET = {1: "connection_id org_id user_id expires_at key_id since"}
_API_KEY = {1: "key_id org_id user_id hash created_at role name"}
_SUBSCRIPTION = {2: "topic user_id turns muted version"}

# Some names of 0.2.0 are under format 1, because 0.1.0 can safely ignore or drop them.
DECLARED: dict[str, dict[int, str]] = {
    # The attributes of each kind of item, as `keys.kind` names it.
    "inbox/head": {
        1: "org_id user_id revision version clock newest floor epoch counters erasure preferences "
        "change work lanes unsettled seen unseen",
        2: "earlier devices rescheduled_at",
    },
    **{f"inbox/{folder}": _NOTIFICATION for folder in ("live", "trash", "archive", "snoozed")},
    "inbox/epoch": {1: "epoch ended_at id"},
    "inbox/receipt": {1: "fingerprint id expires_at arrived_read group"},
    "inbox/pointer": {2: "id actors sent_at since"},
    "inbox/answer": {2: "event entry"},
    "inbox/dispatch": {2: "id lane pointer held outcome reason via decided_at pushed_to view"},
    "lease": {2: "holder held_until fates"},
    "device": {2: "endpoint p256dh auth created_at inbox"},
    "limit": {1: "hits"},
    "sockets/ticket": {1: "org_id user_id name email issued_at expires_at key_id use_by"},
    "sockets/socket": _SOCKET,
    "connection": _SOCKET,
    "key": _API_KEY,
    "keys": _API_KEY,
    "directory": {1: "org_id kind id name email active avatar_url joined_at removed_at"},
    "directory/avatars": {2: ""},
    "directory/blocked": {2: "cause"},
    "topic": _SUBSCRIPTION,
    "topics": _SUBSCRIPTION,
    "broadcast/head": {
        1: "id org_id title body action_url sent_by send_email created_at gave_up waiting_for "
        "held_until",
        2: "message audience topic acting_user starts_at expires_at expires_in critical phase "
        "revision amendments sequence",
    },
    "broadcast/tally": {1: "covered delivered mails_queued emailed email_skipped email_refused"},
    "broadcast/receipt": {1: "id fingerprint"},
    "chunk": {1: "fate rows", 2: "users"},
    "mail": {1: "holder held_until settled outcome reason decided_at"},
    "mail/second": {1: "sent"},
    # What a head's attributes hold.
    "preferences": {
        1: "email_broadcasts muted_types muted_categories",
        2: "email_frequency digest_time time_zone quiet_hours no_email_categories "
        "no_push_categories",
    },
    "change": {
        1: "event version ids shelf unread through until pointers unread_count unseen_count",
        2: "counterpart",
    },
    "event": {
        1: "created read unread deleted restored read_all cleared",
        2: "updated answered seen archived unarchived snoozed unsnoozed",
    },
    "counter": {
        1: "UNREAD READ TRASHED_UNREAD TRASHED_READ",
        2: "ARCHIVED SNOOZED_UNREAD SNOOZED_READ",
    },
    "queue": {1: "email push critical_email critical_push"},
    # The fields of other JSON. Those of an amendment and a status are stored by position.
    "content": {
        1: "title title_made body marks type category color icon action_url metadata workspace_id "
        "actor_type actor_id actor_name actor_email actor_avatar_url action entity_type entity_id "
        "entity_title key group group_title progress buttons answer answered_at woken_from sent_by "
        "send_id send_revision sequence mailed unpushed",
    },
    "entry": {
        2: "id content expires_at updated_at version epoch read_at deleted_at archived_at "
        "snoozed_until"
    },
    "amendment": {2: "revision fields read sequence"},
    "status": {2: "outcome reason via"},
}


@cache
def names(kind: str) -> dict[str, int]:
    """Return the declared names of a kind of item or value, each with its format."""
    return {it: number for number, listed in DECLARED[kind].items() for it in listed.split()}


def required(kind: str, held: Iterable[str] = ()) -> int:
    """Return the lowest format that covers these names. One that is not declared needs `LATEST`."""
    if kind not in DECLARED:
        return LATEST
    known = names(kind)
    needed = (known.get(it, LATEST) for it in held if it not in ON_ANY_ITEM)
    return max([min(DECLARED[kind]), *needed])
