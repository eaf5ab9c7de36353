"""A send (one notification for many inboxes) and its rules. A broadcast is a kind of send."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any, Literal, NamedTuple

from bellpull.model import ids
from bellpull.model.content import contents
from bellpull.model.inbox import creation_rules, groups, rules
from bellpull.model.inbox.commits import Commit, IndexChange, Step, event, revised
from bellpull.model.inbox.state import (
    Entry,
    EventType,
    Head,
    IdempotencyRecord,
    KeyIndexItem,
    KeyMatch,
)
from bellpull.model.times import DAY

DELIVERED_WITHIN = 30 * DAY
"""Longer than a job can wait in its queue and then in the dead-letter queue, 14 days each."""

Audience = Literal["users", "topic", "everyone"]
Obstacle = Literal["ses_daily_quota", "ses_sending_rate"]


class Phase(StrEnum):
    """A send's phase. A send leaves `waiting` only once, when it is started or cancelled."""

    WAITING = "waiting"
    STARTED = "started"
    CANCELLED = "cancelled"
    WITHDRAWN = "withdrawn"


class Amendment(NamedTuple):
    """The parts of one update that no later update has replaced."""

    revision: int
    fields: Mapping[str, Any]
    read: bool
    sequence: int | None


class Send(NamedTuple):
    """A send's content, audience and start time, and the changes made to it since."""

    id: str
    org_id: str
    content: str
    audience: Audience
    created_at: int
    starts_at: int
    """When the send starts. Its audience is determined as of this instant."""
    keep_until: int
    topic: str | None = None
    acting_user: str | None = None
    """The user whose action the notification reports, and who therefore need not receive it."""
    expires_at: int | None = None
    expires_in: int | None = None
    critical: bool = False
    send_email: bool = False
    """Whether the send is emailed immediately, read or not. Only a broadcast can be."""
    phase: Phase = Phase.WAITING
    revision: int = 0
    """Increases with each change that must be applied to the inboxes."""
    amendments: tuple[Amendment, ...] = ()
    sequence: int | None = None
    gave_up: bool = False
    waiting_for: Obstacle | None = None
    """Why SES last rejected an email. It is cleared when SES accepts one."""
    held_until: int | None = None
    """No email is submitted to SES before this instant."""
    unplanned: bool = False
    """Whether 0.1.0 started the send. Its workers did not record whom they reached."""

    @property
    def fields(self) -> dict[str, Any]:
        """The send's current content, with all amendments applied."""
        fields = contents.read(self.content)
        for amendment in self.amendments:
            fields |= amendment.fields
        return fields

    @property
    def idempotency(self) -> creation_rules.IdempotencyKey:
        """The key that prevents duplicates in an inbox, and finds an unfinished job's entries."""
        return creation_rules.IdempotencyKey(
            f"broadcast:{self.id}", self.id, self.keep_until - self.starts_at
        )

    @property
    def is_retracted(self) -> bool:
        """Whether the send was cancelled before it started, or withdrawn afterwards."""
        return self.phase in (Phase.CANCELLED, Phase.WITHDRAWN)

    def is_open(self, now: int) -> bool:
        """Return whether the send should still go to recipients that it has not yet reached."""
        end = self.starts_at + DELIVERED_WITHIN
        return not self.is_retracted and now < min(end, self.expires_at or end)

    def arrival(self, now: int, retention: int) -> creation_rules.Arrival:
        """Return the send's latest content as an arrival, for an inbox that it reaches now."""
        fields = self.fields
        fields["send_id"], fields[contents.SEQUENCE] = self.id, self.sequence
        fields[contents.REVISION] = self.revision or None
        expires_at = self.expires_at or now + (self.expires_in or retention)
        return creation_rules.Arrival(
            contents.to_content(fields),
            fields.get("type", contents.DEFAULTS["type"]),
            fields.get("category"),
            self.critical,
            min(expires_at, now + retention),
            self.idempotency,
            KeyIndexItem.for_key(fields["key"]) if "key" in fields else None,
            sent_at=self.starts_at,
            read=any(it.read for it in self.amendments),
        )


# Rules for the send itself. Each returns the resulting send, which may be unchanged --------------


def start(send: Send) -> Send:
    """Start a send, unless it was cancelled first."""
    return send._replace(phase=Phase.STARTED) if send.phase is Phase.WAITING else send


def retract(send: Send) -> Send:
    """Cancel a send, or withdraw it if it has started."""
    if send.phase is Phase.STARTED:
        return send._replace(phase=Phase.WITHDRAWN, revision=send.revision + 1)
    return send._replace(phase=Phase.CANCELLED) if send.phase is Phase.WAITING else send


def amend(send: Send, fields: Mapping[str, Any], *, read: bool, sequence: int | None) -> Send:
    """Update a send's content, unless the send was retracted or `sequence` is out of date."""
    is_late = sequence is not None and send.sequence is not None and sequence <= send.sequence
    if is_late or send.is_retracted:
        return send
    # Only each field's latest value is kept, so repeated updates cannot make a send too large.
    earlier = (
        it._replace(
            fields={name: value for name, value in it.fields.items() if name not in fields},
            read=it.read and not read,
        )
        for it in send.amendments
    )
    new = Amendment(send.revision + 1, fields, read, sequence)
    return send._replace(
        revision=new.revision,
        amendments=(*(it for it in earlier if it.fields or it.read), new),
        sequence=send.sequence if sequence is None else sequence,
    )


# Rules for a send in one inbox -------------------------------------------------------------------


def deliver(
    head: Head, arrival: creation_rules.Arrival, random: bytes, match: KeyMatch | None
) -> Commit:
    """Add a send's notification to an inbox.

    If a later send with the same key arrived first, no entry is added. This send is only counted in
    the later entry's group, if that entry is unread.
    """
    index_item, later = match or KeyMatch()
    if index_item is None or index_item.sent_at <= arrival.sent_at or arrival.idempotency is None:
        return creation_rules.create(head, arrival, random, match)
    # Even with no group to update, the commit requires the key index item to be unchanged.
    commit = Commit(
        revised(head, version=head.version), index_changes=(IndexChange(index_item, index_item),)
    )
    if later and not head.is_read(later):
        content, actors = groups.joined(arrival.content, match, overtaken=True)
        step = Step(later, later._replace(content=content, updated_at=head.clock))
        index_change = IndexChange(index_item, index_item._replace(actors=actors))
        commit = event(head, EventType.UPDATED, [step])._replace(index_changes=(index_change,))
    return commit._replace(idempotency_records=(empty_record(arrival.idempotency, head.clock),))


def empty_record(idempotency: creation_rules.IdempotencyKey, now: int) -> IdempotencyRecord:
    """Return a record that uses up an idempotency key without creating a notification."""
    until = now + idempotency.lifetime
    return IdempotencyRecord(
        idempotency.key, idempotency.fingerprint, ids.NO_NOTIFICATION, now, False, until
    )


def catch_up(send: Send) -> rules.Edit:
    """Return an edit that brings an entry up to date with its send, or deletes it if withdrawn.

    Each update is applied to the entry once, and an older update never overwrites a newer one.
    """

    def apply(head: Head, entry: Entry) -> Entry:
        applied = contents.read(entry.content).get(contents.REVISION, 0)
        if applied >= send.revision:
            return entry
        for revision, fields, read, sequence in send.amendments:
            if revision > applied:
                edit = rules.update(fields, read=read, sequence=sequence)
                entry = edit.apply(head, entry) or entry
        updated = contents.read(entry.content) | {contents.REVISION: send.revision}
        return entry._replace(content=contents.to_content(updated), updated_at=head.clock)

    return rules.DESTROY if send.phase is Phase.WITHDRAWN else rules.Edit(EventType.UPDATED, apply)
