"""Publishing an inbox's events to EventBridge, at least once."""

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

_MAX_BATCH_ENTRIES = 10
_MAX_BATCH_BYTES = 250_000
_ATTEMPTS = 3

_BusEntry = dict[str, Any]


def publish(job: PublishJob) -> None:
    """Publish a commit's changes. An answer whose copy is gone has been published already."""
    owner = Owner(job["org_id"], job["user_id"])
    changes = [
        CommittedChange(inbox_items.to_change(it), job["committed_at"]) for it in job["changes"]
    ]
    answered = [it for it in changes if it.change.event is EventType.ANSWERED]
    copies = {it.change.version: copy for it in answered if (copy := _read_copy(owner, it))}
    if not (changes := [it for it in changes if it not in answered or it.change.version in copies]):
        return
    bus = settings.text("EVENT_BUS")
    # `PutEvents` to a bus that does not exist reports success and drops the event, so check first.
    aws.client("events").describe_event_bus(Name=bus)
    entries = [
        {
            "EventBusName": bus,
            "Source": SOURCE,
            "DetailType": message["type"],
            "Detail": events.detail(message, owner, settings.text("STACK")).decode(),
        }
        for message in history.messages_for(owner, inboxes.read_head(owner), changes, copies)
    ]
    for batch in _batches(entries):
        _put(batch)
    answers.delete(owner, copies)


def _read_copy(owner: Owner, answer: CommittedChange) -> Entry | None:
    def attempt() -> Entry | None:
        may_lag = answer.is_fresh
        if (copy := answers.read(owner, answer.change.version)) is None and may_lag:
            raise StaleRead
        return copy

    return stale_reads.retry(attempt)


def _batches(entries: list[_BusEntry]) -> Iterator[list[_BusEntry]]:
    batch: list[_BusEntry] = []
    for entry in entries:
        size = sum(len(it["Detail"].encode()) for it in (*batch, entry))
        if batch and (len(batch) == _MAX_BATCH_ENTRIES or size > _MAX_BATCH_BYTES):
            yield batch
            batch = []
        batch.append(entry)
    yield batch


def _put(entries: list[_BusEntry]) -> None:
    """Publish entries, and retry those that fail. A call can succeed while some entries fail."""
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
