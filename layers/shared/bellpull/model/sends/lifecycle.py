"""One notification for many inboxes, and every way in which it can change. A broadcast is one."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any, Literal, NamedTuple

from bellpull.model import ids
from bellpull.model.content import contents
from bellpull.model.inbox import groups, rules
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
"""Longer than a job can wait in its queue and then in the failure queue, 14 days each."""

Audience = Literal["users", "topic", "everyone"]
Obstacle = Literal["ses_daily_quota", "ses_sending_rate"]


class Phase(StrEnum):
    """A send leaves `waiting` once, by a start or by a cancel."""

    WAITING = "waiting"
    STARTED = "started"
    CANCELLED = "cancelled"
    WITHDRAWN = "withdrawn"


class Amendment(NamedTuple):
    """What is left of one update: all that no later one has replaced."""

    revision: int
    fields: Mapping[str, Any]
    read: bool
    sequence: int | None


class Send(NamedTuple):
    """What is to be sent, to whom and when, and what has been done to it since."""

    id: str
    org_id: str
    content: str
    audience: Audience
    created_at: int
    starts_at: int
    """The instant as of which its audience is taken."""
    keep_until: int
    topic: str | None = None
    acting_user: str | None = None
    """Who did what it tells of, and so need not be told."""
    expires_at: int | None = None
    expires_in: int | None = None
    critical: bool = False
    send_email: bool = False
    """Whether it is mailed at once, read or not, as only a broadcast is."""
    phase: Phase = Phase.WAITING
    revision: int = 0
    """Rises with each change that the inboxes have to follow."""
    amendments: tuple[Amendment, ...] = ()
    sequence: int | None = None
    gave_up: bool = False
    waiting_for: Obstacle | None = None
    """Why SES last turned a mail down, until it takes one."""
    held_until: int | None = None
    """No mail is offered to SES before this."""
    unplanned: bool = False
    """The first release began it, whose workers kept no list of whom they reached."""

    @property
    def fields(self) -> dict[str, Any]:
        """What it now says."""
        said = contents.read(self.content)
        for amendment in self.amendments:
            said |= amendment.fields
        return said

    @property
    def idempotency(self) -> rules.IdempotencyKey:
        """What keeps it from arriving twice in one inbox, and finds an unfinished job's row."""
        return rules.IdempotencyKey(
            f"broadcast:{self.id}", self.id, self.keep_until - self.starts_at
        )

    @property
    def is_retracted(self) -> bool:
        """Whether it was taken back, in time or not."""
        return self.phase in (Phase.CANCELLED, Phase.WITHDRAWN)

    def is_open(self, now: int) -> bool:
        """Tell whether it is still to go to those whom it has not reached."""
        end = self.starts_at + DELIVERED_WITHIN
        return not self.is_retracted and now < min(end, self.expires_at or end)

    def arrival(self, now: int, retention: int) -> rules.Arrival:
        """Give it in its latest form, for an inbox that it reaches now."""
        said = self.fields
        said["send_id"], said[contents.SEQUENCE] = self.id, self.sequence
        said[contents.REVISION] = self.revision or None
        wanted = self.expires_at or now + (self.expires_in or retention)
        return rules.Arrival(
            contents.to_content(said),
            said.get("type", contents.DEFAULTS["type"]),
            said.get("category"),
            self.critical,
            min(wanted, now + retention),
            self.idempotency,
            KeyIndexItem.for_key(said["key"]) if "key" in said else None,
            sent_at=self.starts_at,
            read=any(it.read for it in self.amendments),
        )


# The send itself. A rule gives the send as it is to be, which may be as it was --------------------


def start(send: Send) -> Send:
    """Begin, unless a cancel came first."""
    return send._replace(phase=Phase.STARTED) if send.phase is Phase.WAITING else send


def retract(send: Send) -> Send:
    """Cancel it, or withdraw it if it has begun."""
    if send.phase is Phase.STARTED:
        return send._replace(phase=Phase.WITHDRAWN, revision=send.revision + 1)
    return send._replace(phase=Phase.CANCELLED) if send.phase is Phase.WAITING else send


def amend(send: Send, fields: Mapping[str, Any], *, read: bool, sequence: int | None) -> Send:
    """Change what it says, unless it was taken back or a later update has overtaken this one."""
    is_late = sequence is not None and send.sequence is not None and sequence <= send.sequence
    if is_late or send.is_retracted:
        return send
    # Only the latest of each field is kept, so no number of updates makes a send too large.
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


# In one inbox -------------------------------------------------------------------------------------


def deliver(head: Head, arrival: rules.Arrival, random: bytes, held: KeyMatch | None) -> Commit:
    """Add a send's notification. If a later one with its key is there first, it only counts."""
    index_item, later = held or KeyMatch()
    if index_item is None or index_item.sent_at <= arrival.sent_at or arrival.idempotency is None:
        return rules.create(head, arrival, random, held)
    # Even with nothing to count, it holds only if the pointer is still as it was read.
    commit = Commit(
        revised(head, version=head.version), index_changes=(IndexChange(index_item, index_item),)
    )
    if later and not head.is_read(later):
        content, actors = groups.joined(arrival.content, held, overtaken=True)
        step = Step(later, later._replace(content=content, updated_at=head.clock))
        index_change = IndexChange(index_item, index_item._replace(actors=actors))
        commit = event(head, EventType.UPDATED, [step])._replace(index_changes=(index_change,))
    return commit._replace(idempotency_records=(empty_record(arrival.idempotency, head.clock),))


def empty_record(idempotency: rules.IdempotencyKey, now: int) -> IdempotencyRecord:
    """Use up a claim with no notification."""
    until = now + idempotency.lifetime
    return IdempotencyRecord(
        idempotency.key, idempotency.fingerprint, ids.NO_NOTIFICATION, now, False, until
    )


def catch_up(send: Send) -> rules.Edit:
    """Bring a row to its send's latest form. Each update reaches it once, and none goes back."""

    def apply(head: Head, entry: Entry) -> Entry:
        had = contents.read(entry.content).get(contents.REVISION, 0)
        if had >= send.revision:
            return entry
        for revision, fields, read, sequence in send.amendments:
            if revision > had:
                edit = rules.update(fields, read=read, sequence=sequence)
                entry = edit.apply(head, entry) or entry
        said = contents.read(entry.content) | {contents.REVISION: send.revision}
        return entry._replace(content=contents.to_content(said), updated_at=head.clock)

    return rules.DESTROY if send.phase is Phase.WITHDRAWN else rules.Edit(EventType.UPDATED, apply)
