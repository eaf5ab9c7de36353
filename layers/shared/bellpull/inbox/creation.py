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
from bellpull.model.content.contents import to_content
from bellpull.model.errors import Conflict, Forbidden
from bellpull.model.inbox import groups, rules
from bellpull.model.inbox.state import Entry, IdempotencyRecord, KeyIndexItem, Owner
from bellpull.model.times import DAY
from bellpull.runtime import clock, parallel, settings
from bellpull.table import inboxes

KEY_LIFETIME = DAY
# Lambda retries for 6 hours, and the failure queue then keeps the call for 14 days.
INVOCATION_LIFETIME = 15 * DAY
_KEY_REUSED = "was already used for a notification with other content"


class CreateResult(TypedDict):
    """A notification, and whether this call made it or an earlier one with the same key."""

    notification: Notification
    created: bool


class _PendingNotification(NamedTuple):
    owner: Owner
    arrival: rules.Arrival
    key_field: str
    """What an error calls the idempotency key. No two parcels of a batch share it."""

    @property
    def key(self) -> str | None:
        return self.arrival.idempotency.key if self.arrival.idempotency else None


class _Stored(NamedTuple):
    entry: Entry
    arrived_read: bool
    created: bool


_Records = dict[str | None, IdempotencyRecord]
"""One inbox's, by key."""


def create_own(owner: Owner, draft: OwnDraft, key: str | None) -> Notification:
    """Create a notification in the caller's own inbox."""
    if not owner.fits(draft.org_id, draft.user_id):
        raise Forbidden("A notification can be created only in your own inbox.")
    idempotency = _idempotency_key(draft, f"given:{key}", KEY_LIFETIME) if key else None
    [outcome] = _create(
        [_PendingNotification(owner, arrival_of(draft, idempotency), "Idempotency-Key")], {}
    )
    return outcome["notification"]


def create_one(draft: Draft, *, invocation_id: str) -> CreateResult:
    """Create a service's notification."""
    return _create([_pending_notification(draft, invocation_id, "")], {})[0]


def create_many(drafts: Sequence[Draft], *, invocation_id: str) -> list[CreateResult]:
    """Create notifications: in order within an inbox, and side by side across inboxes."""
    batch = [
        _pending_notification(draft, invocation_id, f"notifications.{index}.")
        for index, draft in enumerate(drafts)
    ]
    records = _check_keys(
        [it for it, draft in zip(batch, drafts, strict=True) if draft.idempotency_key]
    )
    by_inbox = defaultdict(list)
    for pending in batch:
        by_inbox[pending.owner].append(pending)
    made = parallel.each(lambda owner: _create(by_inbox[owner], records[owner]), list(by_inbox))
    outcomes = dict(zip(by_inbox, map(iter, made), strict=True))
    return [next(outcomes[pending.owner]) for pending in batch]


def arrival_of(
    content: Content, idempotency: rules.IdempotencyKey | None, *, path: str = ""
) -> rules.Arrival:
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
        idempotency=idempotency,
        index_name=KeyIndexItem.for_key(key) if key else None,
        sent_at=now,
    )


def _is_critical(content: Content) -> bool:
    return isinstance(content, Draft) and content.critical


def _idempotency_key(content: Content, key: str, lifetime: int) -> rules.IdempotencyKey:
    """Say what a key stands for. Receipts outlive an upgrade, so these parts cannot change."""
    expiry = f"in {content.expires_in}" if content.expires_in else content.expires_at
    same = (json.loads(to_content(content.fields)), expiry, _is_critical(content))
    return rules.IdempotencyKey(key, ids.digest(*same), lifetime)


def _pending_notification(draft: Draft, invocation_id: str, path: str) -> _PendingNotification:
    """Without a key, use the invocation's id: Lambda keeps it when it delivers a call again."""
    if draft.idempotency_key:
        idempotency = _idempotency_key(draft, f"given:{draft.idempotency_key}", KEY_LIFETIME)
    else:
        idempotency = _idempotency_key(
            draft, f"invocation:{invocation_id}:{path}", INVOCATION_LIFETIME
        )
    return _PendingNotification(
        draft.owner, arrival_of(draft, idempotency, path=path), f"{path}idempotency_key"
    )


def _check_keys(batch: list[_PendingNotification]) -> defaultdict[Owner, _Records]:
    """Find a conflict before anything of a batch is written. Give the keys that are in use."""
    keyed = [(it, it.arrival.idempotency) for it in batch if it.arrival.idempotency]
    found = inboxes.read_idempotency_records(
        (pending.owner, idempotency.key) for pending, idempotency in keyed
    )
    now = clock.now()
    records: defaultdict[Owner, _Records] = defaultdict(dict)
    used = {}
    for (owner, key), record in found.items():
        if record.keep_until > now:
            records[owner][key], used[owner, key] = record, record.fingerprint
    for pending, idempotency in keyed:
        if (
            used.setdefault((pending.owner, idempotency.key), idempotency.fingerprint)
            != idempotency.fingerprint
        ):
            raise Conflict(f"{pending.key_field}: {_KEY_REUSED}")
    return records


def _create(batch: list[_PendingNotification], records: _Records) -> list[CreateResult]:
    """Store one inbox's parcels in their order, as many to a commit as it holds."""
    owner = batch[0].owner
    new: dict[_PendingNotification, _Stored] = {}
    while waiting := _waiting([it for it in batch if it not in new], records):
        try:
            commit = Inbox(owner).add_many([pending.arrival for pending in waiting])
        except inboxes.IdempotencyKeyUsed as used:
            records |= {record.key: record for record in used.records}
            continue
        records |= {record.key: record for record in commit.idempotency_records}
        for pending, entry in zip(waiting, commit.arrivals, strict=False):
            new[pending] = _Stored(entry, entry.read_at is not None, created=True)
    stored = [new.get(pending) or _replayed(pending, records[pending.key]) for pending in batch]
    shown = as_created(owner, ((it.entry, it.arrived_read) for it in stored))
    return [
        {"notification": notification, "created": it.created}
        for notification, it in zip(shown, stored, strict=True)
    ]


def _waiting(batch: list[_PendingNotification], records: _Records) -> list[_PendingNotification]:
    """Give those that have no receipt, one to a key, up to a conflict. Raise it when it is next."""
    waiting: dict[str | None, _PendingNotification] = {}
    for pending in batch:
        first, idempotency = records.get(pending.key), pending.arrival.idempotency
        if first is None:
            waiting.setdefault(pending.key, pending)
        elif idempotency and idempotency.fingerprint != first.fingerprint:
            if not waiting:
                raise Conflict(f"{pending.key_field}: {_KEY_REUSED}")
            break
    return list(waiting.values())


def _replayed(pending: _PendingNotification, first: IdempotencyRecord) -> _Stored:
    """Give the first result again. The content is the same, so it may be deleted by now."""
    content = groups.restored(pending.arrival.content, first.group)
    entry = Entry.new(first.notification_id, content, first.notification_expires_at, epoch=None)
    return _Stored(entry, first.arrived_read, created=False)
