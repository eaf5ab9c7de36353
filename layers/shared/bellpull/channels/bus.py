"""Putting an inbox's events on EventBridge, at least once."""

from collections.abc import Iterator
from typing import Any

from bellpull.inbox import history
from bellpull.inbox.history import CommittedChange
from bellpull.model.api import events
from bellpull.model.errors import Unavailable
from bellpull.model.inbox.state import Entry, EventType, Owner
from bellpull.runtime import aws, clock, settings
from bellpull.runtime.queues import PublishJob
from bellpull.table import answers, inbox_items, inboxes, stale_reads
from bellpull.table.stale_reads import StaleRead

SOURCE = "bellpull"

_ENTRIES_A_CALL = 10
_BYTES_A_CALL = 250_000
_ATTEMPTS = 3

_BusEntry = dict[str, Any]


def publish(job: PublishJob) -> None:
    """Publish a commit's changes. An answer whose copy is gone has been published already."""
    owner = Owner(job["org_id"], job["user_id"])
    past = [
        CommittedChange(inbox_items.to_change(it), job["committed_at"]) for it in job["changes"]
    ]
    answered = [it for it in past if it.change.event is EventType.ANSWERED]
    copies = {it.change.version: copy for it in answered if (copy := _copy(owner, it))}
    if not (past := [it for it in past if it not in answered or it.change.version in copies]):
        return
    bus = settings.text("EVENT_BUS")
    # EventBridge answers a put to a bus that does not exist with a success, and drops the event.
    aws.client("events").describe_event_bus(Name=bus)
    entries = [
        {
            "EventBusName": bus,
            "Source": SOURCE,
            "DetailType": message["type"],
            "Detail": events.detail(message, owner, settings.text("STACK")).decode(),
        }
        for message in history.messages_for(owner, inboxes.read_head(owner), past, copies)
    ]
    for call in _calls(entries):
        _put(call)
    answers.delete(owner, copies)


def _copy(owner: Owner, answer: CommittedChange) -> Entry | None:
    def attempt() -> Entry | None:
        may_lag = answer.is_fresh
        if (copy := answers.read(owner, answer.change.version)) is None and may_lag:
            raise StaleRead
        return copy

    return stale_reads.retry(attempt)


def _calls(entries: list[_BusEntry]) -> Iterator[list[_BusEntry]]:
    call: list[_BusEntry] = []
    for entry in entries:
        size = sum(len(it["Detail"].encode()) for it in (*call, entry))
        if call and (len(call) == _ENTRIES_A_CALL or size > _BYTES_A_CALL):
            yield call
            call = []
        call.append(entry)
    yield call


def _put(entries: list[_BusEntry]) -> None:
    """Put entries. A call can succeed while some of them fail."""
    for attempt in clock.attempts():
        results = aws.client("events").put_events(Entries=entries)["Entries"]
        pairs = zip(entries, results, strict=True)
        if not (
            failed := [(it, result["ErrorCode"]) for it, result in pairs if result.get("ErrorCode")]
        ):
            return
        if attempt + 1 >= _ATTEMPTS:
            raise Unavailable(f"The event bus refused an event: {failed[0][1]}.")
        entries = [entry for entry, _ in failed]
