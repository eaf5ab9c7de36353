"""Creating notifications, each exactly once."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from typing_extensions import TypedDict

from bellpull.inbox.changing import Inbox
from bellpull.inbox.rendering import as_created
from bellpull.model import ids, rules
from bellpull.model.counters import rounded_expiry
from bellpull.model.drafts import Content, Draft, OwnDraft
from bellpull.model.errors import Conflict, Forbidden, Problem, ValidationFailed
from bellpull.model.notifications import Notification
from bellpull.model.state import Entry, Owner
from bellpull.model.times import DAY, MINUTE
from bellpull.runtime import clock, parallel, settings
from bellpull.table import inboxes

KEY_LIFETIME = DAY
# Lambda retries for 6 hours, and the failure queue then keeps the call for 14 days.
_INVOCATION_LIFETIME = 15 * DAY
_SENDER_CLOCK_LEEWAY = 5 * MINUTE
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


def create_own(owner: Owner, draft: OwnDraft, key: str | None) -> Notification:
    """Create a notification in the caller's own inbox."""
    if not owner.fits(draft.org_id, draft.user_id):
        raise Forbidden("A notification can be created only in your own inbox.")
    claim = _claim(draft, f"given:{key}", KEY_LIFETIME) if key else None
    return _create(_Parcel(owner, arrival_of(draft, claim), "Idempotency-Key"))["notification"]


def create_one(draft: Draft, *, invocation_id: str) -> Outcome:
    """Create a service's notification."""
    return _create(_parcel(draft, invocation_id, ""))


def create_many(drafts: Sequence[Draft], *, invocation_id: str) -> list[Outcome]:
    """Create notifications: in order within an inbox, and side by side across inboxes."""
    parcels = [
        _parcel(draft, invocation_id, f"notifications.{index}.")
        for index, draft in enumerate(drafts)
    ]
    _refuse_reused_keys(
        [it for it, draft in zip(parcels, drafts, strict=True) if draft.idempotency_key]
    )
    by_inbox = defaultdict(list)
    for parcel in parcels:
        by_inbox[parcel.owner].append(parcel)
    made = parallel.each(
        lambda group: {it.key_field: _create(it) for it in group}, list(by_inbox.values())
    )
    outcomes = {field: outcome for group in made for field, outcome in group.items()}
    return [outcomes[parcel.key_field] for parcel in parcels]


def arrival_of(
    content: Content, claim: rules.Claim | None, *, sent_by: str | None = None, path: str = ""
) -> rules.Arrival:
    """Settle a notification's expiry, and put it in the form that the rules take."""
    now, days = clock.now(), settings.number("RETENTION_DAYS")
    latest = now + days * DAY
    wanted = latest if content.expires_at is None else content.expires_at
    if wanted <= now:
        raise ValidationFailed(Problem(f"{path}expires_at", "must be in the future"))
    if wanted > rounded_expiry(latest, now) + _SENDER_CLOCK_LEEWAY:
        raise ValidationFailed(Problem(f"{path}expires_at", f"must be at most {days} days away"))
    return rules.Arrival(
        content.stored(sent_by=sent_by),
        content.type,
        content.category,
        critical=_is_critical(content),
        expires_at=min(wanted, latest),
        claim=claim,
    )


def _is_critical(content: Content) -> bool:
    return isinstance(content, Draft) and content.critical


def _claim(content: Content, key: str, lifetime: int) -> rules.Claim:
    same = (json.loads(content.stored()), content.expires_at, _is_critical(content))
    return rules.Claim(key, ids.digest(*same), lifetime)


def _parcel(draft: Draft, invocation_id: str, path: str) -> _Parcel:
    """Without a key, use the invocation's id: Lambda keeps it when it delivers a call again."""
    if draft.idempotency_key:
        claim = _claim(draft, f"given:{draft.idempotency_key}", KEY_LIFETIME)
    else:
        claim = _claim(draft, f"invocation:{invocation_id}:{path}", _INVOCATION_LIFETIME)
    return _Parcel(draft.owner, arrival_of(draft, claim, path=path), f"{path}idempotency_key")


def _refuse_reused_keys(parcels: list[_Parcel]) -> None:
    """Find a conflict before anything of a batch is written."""
    claims = [(it, it.arrival.claim) for it in parcels if it.arrival.claim]
    receipts = inboxes.read_receipts((parcel.owner, claim.key) for parcel, claim in claims)
    now = clock.now()
    used = {whose: it.fingerprint for whose, it in receipts.items() if it.keep_until > now}
    for parcel, claim in claims:
        if used.setdefault((parcel.owner, claim.key), claim.fingerprint) != claim.fingerprint:
            raise Conflict(f"{parcel.key_field}: {_KEY_REUSED}")


def _create(parcel: _Parcel) -> Outcome:
    owner, arrival, key_field = parcel
    try:
        entry = Inbox(owner).add(arrival)
    except inboxes.KeyUsed as used:
        first = used.receipt
        if arrival.claim and arrival.claim.fingerprint != first.fingerprint:
            raise Conflict(f"{key_field}: {_KEY_REUSED}") from None
        # The content is the same, so the first result can be given even if it is deleted by now.
        entry = Entry.new(
            first.notification_id, arrival.content, first.notification_expires_at, epoch=None
        )
        return {"notification": as_created(owner, entry, read=first.arrived_read), "created": False}
    shown = as_created(owner, entry, read=entry.read_at is not None)
    return {"notification": shown, "created": True}
