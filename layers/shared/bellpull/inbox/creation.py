"""Creating notifications, each exactly once."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from typing_extensions import TypedDict

from bellpull.inbox.changing import Inbox
from bellpull.inbox.rendering import as_created
from bellpull.model import ids
from bellpull.model.api.drafts import Content, Draft, OwnDraft
from bellpull.model.api.notifications import Notification
from bellpull.model.content import contents
from bellpull.model.content.contents import to_content
from bellpull.model.errors import Conflict, Forbidden
from bellpull.model.inbox import groups, rules
from bellpull.model.inbox.state import Entry, Owner, Pointer, Receipt
from bellpull.model.times import DAY
from bellpull.runtime import clock, parallel, settings
from bellpull.table import inboxes

KEY_LIFETIME = DAY
# Lambda retries for 6 hours, and the failure queue then keeps the call for 14 days.
INVOCATION_LIFETIME = 15 * DAY
_KEY_REUSED = "was already used for a notification with other content"


class Outcome(TypedDict):
    """A notification, and whether this call made it or an earlier one with the same key."""

    notification: Notification
    created: bool


class _Parcel(NamedTuple):
    owner: Owner
    arrival: rules.Arrival
    key_field: str
    """What an error calls the idempotency key. No two parcels of a batch share it."""

    @property
    def key(self) -> str | None:
        return self.arrival.claim.key if self.arrival.claim else None


class _Stored(NamedTuple):
    entry: Entry
    arrived_read: bool
    created: bool


_Receipts = dict[str | None, Receipt]
"""One inbox's, by key."""


def create_own(owner: Owner, draft: OwnDraft, key: str | None) -> Notification:
    """Create a notification in the caller's own inbox."""
    if not owner.fits(draft.org_id, draft.user_id):
        raise Forbidden("A notification can be created only in your own inbox.")
    claim = _claim(draft, f"given:{key}", KEY_LIFETIME) if key else None
    [outcome] = _create([_Parcel(owner, arrival_of(draft, claim), "Idempotency-Key")], {})
    return outcome["notification"]


def create_one(draft: Draft, *, invocation_id: str) -> Outcome:
    """Create a service's notification."""
    return _create([_parcel(draft, invocation_id, "")], {})[0]


def create_many(drafts: Sequence[Draft], *, invocation_id: str) -> list[Outcome]:
    """Create notifications: in order within an inbox, and side by side across inboxes."""
    parcels = [
        _parcel(draft, invocation_id, f"notifications.{index}.")
        for index, draft in enumerate(drafts)
    ]
    receipts = _check_keys(
        [it for it, draft in zip(parcels, drafts, strict=True) if draft.idempotency_key]
    )
    by_inbox = defaultdict(list)
    for parcel in parcels:
        by_inbox[parcel.owner].append(parcel)
    made = parallel.each(lambda owner: _create(by_inbox[owner], receipts[owner]), list(by_inbox))
    outcomes = dict(zip(by_inbox, map(iter, made), strict=True))
    return [next(outcomes[parcel.owner]) for parcel in parcels]


def arrival_of(content: Content, claim: rules.Claim | None, *, path: str = "") -> rules.Arrival:
    """Hold a notification to the stack's settings, and put it in the form that the rules take."""
    stored = content.stored(settings.listed("LINK_SCHEMES"), path=path)
    key = content.key if isinstance(content, Draft) else None
    now = clock.now()
    return rules.Arrival(
        stored,
        content.type,
        content.category,
        critical=_is_critical(content),
        expires_at=content.expiry(now, settings.number("RETENTION_DAYS"), path=path),
        claim=claim,
        pointer=Pointer.for_key(key) if key else None,
        sent_at=now,
        channels=contents.channels(contents.read(stored)),
    )


def _is_critical(content: Content) -> bool:
    return isinstance(content, Draft) and content.critical


def _claim(content: Content, key: str, lifetime: int) -> rules.Claim:
    """Say what a key stands for. Receipts outlive an upgrade, so these parts cannot change."""
    expiry = f"in {content.expires_in}" if content.expires_in else content.expires_at
    same = (json.loads(to_content(content.fields)), expiry, _is_critical(content))
    return rules.Claim(key, ids.digest(*same), lifetime)


def _parcel(draft: Draft, invocation_id: str, path: str) -> _Parcel:
    """Without a key, use the invocation's id: Lambda keeps it when it delivers a call again."""
    if draft.idempotency_key:
        claim = _claim(draft, f"given:{draft.idempotency_key}", KEY_LIFETIME)
    else:
        claim = _claim(draft, f"invocation:{invocation_id}:{path}", INVOCATION_LIFETIME)
    return _Parcel(draft.owner, arrival_of(draft, claim, path=path), f"{path}idempotency_key")


def _check_keys(parcels: list[_Parcel]) -> defaultdict[Owner, _Receipts]:
    """Find a conflict before anything of a batch is written. Give the keys that are in use."""
    claims = [(it, it.arrival.claim) for it in parcels if it.arrival.claim]
    found = inboxes.read_receipts((parcel.owner, claim.key) for parcel, claim in claims)
    now = clock.now()
    receipts: defaultdict[Owner, _Receipts] = defaultdict(dict)
    used = {}
    for (owner, key), receipt in found.items():
        if receipt.keep_until > now:
            receipts[owner][key], used[owner, key] = receipt, receipt.fingerprint
    for parcel, claim in claims:
        if used.setdefault((parcel.owner, claim.key), claim.fingerprint) != claim.fingerprint:
            raise Conflict(f"{parcel.key_field}: {_KEY_REUSED}")
    return receipts


def _create(parcels: list[_Parcel], receipts: _Receipts) -> list[Outcome]:
    """Store one inbox's parcels in their order, as many to a commit as it holds."""
    owner = parcels[0].owner
    new: dict[_Parcel, _Stored] = {}
    while waiting := _waiting([it for it in parcels if it not in new], receipts):
        try:
            commit = Inbox(owner).add_many([parcel.arrival for parcel in waiting])
        except inboxes.KeyUsed as used:
            receipts |= {receipt.key: receipt for receipt in used.receipts}
            continue
        receipts |= {receipt.key: receipt for receipt in commit.receipts}
        for parcel, entry in zip(waiting, commit.arrivals, strict=False):
            new[parcel] = _Stored(entry, entry.read_at is not None, created=True)
    stored = [new.get(parcel) or _replayed(parcel, receipts[parcel.key]) for parcel in parcels]
    shown = as_created(owner, ((it.entry, it.arrived_read) for it in stored))
    return [
        {"notification": notification, "created": it.created}
        for notification, it in zip(shown, stored, strict=True)
    ]


def _waiting(parcels: list[_Parcel], receipts: _Receipts) -> list[_Parcel]:
    """Give those that have no receipt, one to a key, up to a conflict. Raise it when it is next."""
    waiting: dict[str | None, _Parcel] = {}
    for parcel in parcels:
        first, claim = receipts.get(parcel.key), parcel.arrival.claim
        if first is None:
            waiting.setdefault(parcel.key, parcel)
        elif claim and claim.fingerprint != first.fingerprint:
            if not waiting:
                raise Conflict(f"{parcel.key_field}: {_KEY_REUSED}")
            break
    return list(waiting.values())


def _replayed(parcel: _Parcel, first: Receipt) -> _Stored:
    """Give the first result again. The content is the same, so it may be deleted by now."""
    content = groups.restored(parcel.arrival.content, first.group)
    entry = Entry.new(first.notification_id, content, first.notification_expires_at, epoch=None)
    return _Stored(entry, first.arrived_read, created=False)
