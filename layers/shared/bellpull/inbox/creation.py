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
from bellpull.model.inbox import creation_rules, groups
from bellpull.model.inbox.state import Entry, IdempotencyRecord, KeyIndexItem, Owner
from bellpull.model.times import DAY
from bellpull.runtime import clock, parallel, settings
from bellpull.table import inboxes

KEY_LIFETIME = DAY
# Lambda retries for 6 hours, and the dead-letter queue then keeps the invocation for 14 days.
INVOCATION_LIFETIME = 15 * DAY
_KEY_REUSED = "was already used for a notification with other content"


class CreateResult(TypedDict):
    """A notification. `created` is false if an earlier call with its idempotency key created it."""

    notification: Notification
    created: bool


class _Pending(NamedTuple):
    owner: Owner
    arrival: creation_rules.Arrival
    key_field: str
    """The idempotency key's field name in error messages. It is unique within a batch."""

    @property
    def key(self) -> str | None:
        return self.arrival.idempotency.key if self.arrival.idempotency else None


class _Stored(NamedTuple):
    entry: Entry
    arrived_read: bool
    created: bool


_Records = dict[str | None, IdempotencyRecord]
"""One inbox's idempotency records, by key."""


def create_own(owner: Owner, draft: OwnDraft, key: str | None) -> Notification:
    """Create a notification in the caller's own inbox."""
    if not owner.fits(draft.org_id, draft.user_id):
        raise Forbidden("A notification can be created only in your own inbox.")
    idempotency = _idempotency_key(draft, f"given:{key}", KEY_LIFETIME) if key else None
    [result] = _create([_Pending(owner, arrival_of(draft, idempotency), "Idempotency-Key")], {})
    return result["notification"]


def create_one(draft: Draft, *, invocation_id: str) -> CreateResult:
    """Create one notification on behalf of a service."""
    return _create([_prepare(draft, invocation_id, "")], {})[0]


def create_many(drafts: Sequence[Draft], *, invocation_id: str) -> list[CreateResult]:
    """Create notifications: in order within an inbox, and in parallel across inboxes."""
    batch = [
        _prepare(draft, invocation_id, f"notifications.{index}.")
        for index, draft in enumerate(drafts)
    ]
    records = _check_keys(
        [it for it, draft in zip(batch, drafts, strict=True) if draft.idempotency_key]
    )
    by_inbox = defaultdict(list)
    for pending in batch:
        by_inbox[pending.owner].append(pending)
    created = parallel.each(lambda owner: _create(by_inbox[owner], records[owner]), list(by_inbox))
    results = dict(zip(by_inbox, map(iter, created), strict=True))
    return [next(results[pending.owner]) for pending in batch]


def arrival_of(
    content: Content, idempotency: creation_rules.IdempotencyKey | None, *, path: str = ""
) -> creation_rules.Arrival:
    """Validate a notification against the stack's settings, and convert it to an `Arrival`."""
    stored = content.stored(settings.listed("LINK_SCHEMES"), path=path)
    key = content.key if isinstance(content, Draft) else None
    now = clock.now()
    return creation_rules.Arrival(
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


def _idempotency_key(content: Content, key: str, lifetime: int) -> creation_rules.IdempotencyKey:
    """Return an idempotency key with a fingerprint of the content.

    Idempotency records outlive an upgrade, so the inputs to the fingerprint must not change.
    """
    expiry = f"in {content.expires_in}" if content.expires_in else content.expires_at
    parts = (json.loads(to_content(content.fields)), expiry, _is_critical(content))
    return creation_rules.IdempotencyKey(key, ids.digest(*parts), lifetime)


def _prepare(draft: Draft, invocation_id: str, path: str) -> _Pending:
    """Prepare a draft. Its default idempotency key uses the invocation id, which retries keep."""
    if draft.idempotency_key:
        idempotency = _idempotency_key(draft, f"given:{draft.idempotency_key}", KEY_LIFETIME)
    else:
        idempotency = _idempotency_key(
            draft, f"invocation:{invocation_id}:{path}", INVOCATION_LIFETIME
        )
    return _Pending(
        draft.owner, arrival_of(draft, idempotency, path=path), f"{path}idempotency_key"
    )


def _check_keys(batch: list[_Pending]) -> defaultdict[Owner, _Records]:
    """Raise any key conflict before the batch is written. Return the records of keys in use."""
    keyed = [(it, it.arrival.idempotency) for it in batch if it.arrival.idempotency]
    found = inboxes.read_idempotency_records((pending.owner, given.key) for pending, given in keyed)
    now = clock.now()
    records: defaultdict[Owner, _Records] = defaultdict(dict)
    used = {}
    for (owner, key), record in found.items():
        if record.keep_until > now:
            records[owner][key], used[owner, key] = record, record.fingerprint
    for pending, given in keyed:
        if used.setdefault((pending.owner, given.key), given.fingerprint) != given.fingerprint:
            raise Conflict(f"{pending.key_field}: {_KEY_REUSED}")
    return records


def _create(batch: list[_Pending], records: _Records) -> list[CreateResult]:
    """Store one inbox's pending notifications in order, with as many in each commit as fit."""
    owner = batch[0].owner
    new: dict[_Pending, _Stored] = {}
    while unstored := _unstored([it for it in batch if it not in new], records):
        try:
            commit = Inbox(owner).add_many([pending.arrival for pending in unstored])
        except inboxes.IdempotencyKeyUsed as used:
            records |= {record.key: record for record in used.records}
            continue
        records |= {record.key: record for record in commit.idempotency_records}
        for pending, entry in zip(unstored, commit.arrivals, strict=False):
            new[pending] = _Stored(entry, entry.read_at is not None, created=True)
    stored = [new.get(pending) or _replayed(pending, records[pending.key]) for pending in batch]
    rendered = as_created(owner, ((it.entry, it.arrived_read) for it in stored))
    return [
        {"notification": notification, "created": it.created}
        for notification, it in zip(rendered, stored, strict=True)
    ]


def _unstored(batch: list[_Pending], records: _Records) -> list[_Pending]:
    """Return the pending notifications that have no idempotency record, one for each key.

    The list stops at the first conflict, which is raised once everything before it is stored.
    """
    by_key: dict[str | None, _Pending] = {}
    for pending in batch:
        first, idempotency = records.get(pending.key), pending.arrival.idempotency
        if first is None:
            by_key.setdefault(pending.key, pending)
        elif idempotency and idempotency.fingerprint != first.fingerprint:
            if not by_key:
                raise Conflict(f"{pending.key_field}: {_KEY_REUSED}")
            break
    return list(by_key.values())


def _replayed(pending: _Pending, first: IdempotencyRecord) -> _Stored:
    """Rebuild the first result from the repeated request, since the entry may be gone by now."""
    content = groups.restored(pending.arrival.content, first.group)
    entry = Entry.new(first.notification_id, content, first.notification_expires_at, epoch=None)
    return _Stored(entry, first.arrived_read, created=False)
