"""The rules that change an inbox's existing entries, or the inbox as a whole.

A rule takes the head, already advanced to the current time by `Head.at`, and the entries that the
change touches. It returns the commit to write, or None if nothing would change.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from bellpull.model.content import contents
from bellpull.model.delivery import policies
from bellpull.model.delivery.devices import MAX_DEVICES, Device
from bellpull.model.delivery.preferences import Preferences
from bellpull.model.errors import Conflict, Problem, ValidationFailed
from bellpull.model.inbox.commits import (
    MAX_KEPT_UNREAD,
    Commit,
    Step,
    event,
    fit,
    revised,
)
from bellpull.model.inbox.counters import Counters, State
from bellpull.model.inbox.state import (
    Entry,
    EpochEnd,
    Erasure,
    EventType,
    Folder,
    Head,
)
from bellpull.model.times import DAY, to_text


class Edit(NamedTuple):
    """A change to individual entries. `apply` returns the same object to leave one unchanged."""

    event: EventType
    apply: Callable[[Head, Entry], Entry | None]
    first: "Edit | None" = None
    """A part of this edit that clients must receive first, as a separate event."""


# Editing individual entries ----------------------------------------------------------------------


def _as_read(head: Head, entry: Entry) -> Entry:
    if head.is_read(entry):
        return entry
    return entry._replace(epoch=None, read_at=head.clock, updated_at=head.clock)


def _moved(head: Head, entry: Entry, **times: int | None) -> Entry:
    """Set the timestamps that determine an entry's folder. The entry keeps its read state."""
    moved = entry._replace(updated_at=head.clock, **times)  # type: ignore[arg-type]
    if head.is_read(entry):
        return moved
    return moved._replace(epoch=head.epoch if moved.folder is Folder.LIVE else None)


def _mark_read(head: Head, entry: Entry) -> Entry:
    return entry if entry.folder is Folder.TRASH else _as_read(head, entry)


def _mark_unread(head: Head, entry: Entry) -> Entry:
    if entry.folder is Folder.TRASH or not head.is_read(entry):
        return entry
    return _moved(head, entry._replace(epoch=None, read_at=None), archived_at=None)


def _trash(head: Head, entry: Entry) -> Entry:
    if entry.folder is Folder.TRASH:
        return entry
    return _moved(head, entry, deleted_at=head.clock, snoozed_until=None)


def _purge(_head: Head, entry: Entry) -> None:
    if entry.folder is not Folder.TRASH:
        raise Conflict("Only a notification in the trash can be purged.")


def _purge_if_trashed(_head: Head, entry: Entry) -> Entry | None:
    return None if entry.folder is Folder.TRASH else entry


def _archive(head: Head, entry: Entry) -> Entry:
    if entry.folder in (Folder.ARCHIVE, Folder.TRASH):
        return entry
    return _moved(head, _as_read(head, entry), archived_at=head.clock, snoozed_until=None)


def _archive_if_read(head: Head, entry: Entry) -> Entry:
    return _archive(head, entry) if head.state_of(entry) is State.READ else entry


def _move_out_of(folder: Folder, field: str) -> Callable[[Head, Entry], Entry]:
    return lambda head, it: _moved(head, it, **{field: None}) if it.folder is folder else it


UNARCHIVE = Edit(EventType.UNARCHIVED, _move_out_of(Folder.ARCHIVE, "archived_at"))
UNSNOOZE = Edit(EventType.UNSNOOZED, _move_out_of(Folder.SNOOZED, "snoozed_until"))
RESTORE = Edit(EventType.RESTORED, _move_out_of(Folder.TRASH, "deleted_at"))
MARK_READ = Edit(EventType.READ, _mark_read)
MARK_UNREAD = Edit(EventType.UNREAD, _mark_unread, first=UNARCHIVE)
TRASH = Edit(EventType.DELETED, _trash)
PURGE = Edit(EventType.DELETED, _purge)
PURGE_IF_TRASHED = Edit(EventType.DELETED, _purge_if_trashed)
DESTROY = Edit(EventType.DELETED, lambda _head, _entry: None)
ARCHIVE = Edit(EventType.ARCHIVED, _archive)
ARCHIVE_IF_READ = Edit(EventType.ARCHIVED, _archive_if_read)


def snooze(until: int) -> Edit:
    """Return an edit that snoozes an entry, or changes when its snooze ends."""

    def apply(head: Head, entry: Entry) -> Entry:
        if until <= head.clock:
            raise ValidationFailed(Problem("until", "must be in the future"))
        if until >= entry.expires_at:
            problem = f"must be before the notification expires, at {to_text(entry.expires_at)}"
            raise ValidationFailed(Problem("until", problem))
        if until == entry.snoozed_until:
            return entry
        return _moved(head, entry, snoozed_until=until, archived_at=None)

    return Edit(EventType.SNOOZED, apply)


def answer(button: str) -> Edit:
    """Return an edit that records a button press. The first answer cannot be changed."""

    def apply(head: Head, entry: Entry) -> Entry:
        fields = contents.read(entry.content)
        if fields.get("answer") == button:
            return entry
        if button not in (it["id"] for it in fields.get("buttons", ())):
            raise ValidationFailed(Problem("button", "is not a button of this notification"))
        if "answer" in fields:
            raise Conflict("The notification already has another answer.")
        content = contents.to_content(
            fields | {"answer": button, "answered_at": to_text(head.clock)}
        )
        return _as_read(head, entry)._replace(content=content, updated_at=head.clock)

    return Edit(EventType.ANSWERED, apply)


def update(fields: Mapping[str, Any], *, read: bool, sequence: int | None) -> Edit:
    """Return an edit that updates an entry in place, unless `sequence` is out of date."""

    def apply(head: Head, entry: Entry) -> Entry:
        current = contents.read(entry.content)
        if sequence is not None:
            if sequence <= current.get(contents.SEQUENCE, -1):
                return entry
            current[contents.SEQUENCE] = sequence
        content = contents.to_content(current | dict(fields))
        marked = _as_read(head, entry) if read else entry
        if marked is entry and content == entry.content:
            return entry
        return marked._replace(content=content, updated_at=head.clock)

    return Edit(EventType.UPDATED, apply)


def edit(head: Head, entries: Iterable[Entry], how: Edit) -> Commit | None:
    """Edit as many of the entries as fit in one transaction.

    An event names one folder, so entries that would end in a different folder from the first edited
    entry are skipped.
    """
    steps: list[Step] = []
    for before in entries:
        step = Step(before, how.apply(head, before))
        if step.after is before or (steps and step.folder is not steps[0].folder):
            continue
        if not fit([*steps, step]):
            break
        steps.append(step)
    if not steps:
        return None
    first_commit = how.first and edit(head, (it for it, _ in steps if it), how.first)
    if first_commit is None:
        return event(head, how.event, steps)
    moved = {entry.id: entry for entry in first_commit.written}
    rest = [Step(before and moved.get(before.id, before), after) for before, after in steps]
    return first_commit.then(event(first_commit.head, how.event, rest))


# The inbox as a whole ----------------------------------------------------------------------------


def see(head: Head) -> Commit | None:
    """Mark every entry as seen. If none was both unread and unseen, there is no event."""
    if head.seen == head.newest:
        return None
    seen = head._replace(seen=head.newest, unseen=Counters())
    if head.unseen_count:
        return event(seen, EventType.SEEN)
    return Commit(revised(seen, version=head.version))


def read_all(head: Head, through: str | None, newer: Sequence[Entry]) -> Commit | None:
    """End the read epoch, and carry the unread entries in `newer` over into the next one."""
    kept = [entry for entry in newer if head.state_of(entry) is State.UNREAD]
    if len(kept) > MAX_KEPT_UNREAD:
        raise Conflict(
            f"More than {MAX_KEPT_UNREAD} unread notifications are newer than `through`. "
            "Load the list again and send its newest id."
        )
    if len(kept) == head.unread_count:
        return None
    # The extra day keeps the record for a reader whose clock is behind DynamoDB's.
    ended = EpochEnd(head.epoch, head.clock, head.newest, head.counters.last_expiry + DAY)
    head = head._replace(epoch=head.epoch + 1, counters=head.counters.all_read(), unseen=Counters())
    steps = [Step(entry, entry._replace(epoch=head.epoch)) for entry in kept]
    return event(head, EventType.READ_ALL, steps, through=through)._replace(epoch_ends=(ended,))


def clear(head: Head) -> Commit | None:
    """Move the clear-all watermark past every entry. The eraser deletes the items later."""
    if not head.counters.count(*State):
        return None
    commit = event(_emptied(head), EventType.CLEARED)
    return Commit(commit.head._replace(erasure=Erasure.CLEARED))


def forget(head: Head) -> Commit:
    """Drop all of a user's data. The version is not reset, so that clients stay in sync.

    The head is written even if there is nothing to drop, so that a concurrent commit from a send
    fails its condition.
    """
    is_news = bool(head.revision) and head.erasure is not Erasure.REMOVED
    emptied = _emptied(head)._replace(preferences=Preferences(), devices=(), rescheduled_at=0)
    return Commit(revised(emptied, version=head.version + is_news, erasure=Erasure.REMOVED))


def set_preferences(head: Head, preferences: Preferences) -> Commit | None:
    """Store preferences. There is no event, so the version does not change."""
    before = head.preferences
    if preferences == before:
        return None
    changed = revised(head._replace(preferences=preferences), version=head.version)
    if preferences.schedule != before.schedule:
        changed = changed._replace(rescheduled_at=head.clock)
    if (preferences.schedule, preferences.quiet_hours) != (before.schedule, before.quiet_hours):
        changed = changed._replace(delivery_queues=policies.queues(critical=False))
    return Commit(changed)


def set_devices(head: Head, kept: Sequence[str], new: Device | None = None) -> Commit | None:
    """Keep these devices and add `new` as the newest. Beyond the limit, the oldest is dropped."""
    if new:
        kept = [*(it for it in kept if it != new.id), new.id][-MAX_DEVICES:]
    elif tuple(kept) == head.devices:
        return None
    return Commit(revised(head._replace(devices=tuple(kept)), version=head.version), device=new)


def repair(head: Head, recount: Counters, unseen: Counters | None = None) -> Commit:
    """Replace the counters and request erasure. The skipped version makes open tabs reload."""
    repaired = head._replace(counters=recount, unseen=head.unseen if unseen is None else unseen)
    return Commit(revised(repaired, version=head.version + 1, erasure=Erasure.CLEARED))


def _emptied(head: Head) -> Head:
    return head._replace(
        watermark=head.newest, seen=head.newest, counters=Counters(), unseen=Counters()
    )
