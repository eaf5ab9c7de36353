"""The SQS jobs, and how they are queued. A job holds ids, never text or an address."""

import json
from collections.abc import Iterable
from typing import Any, Literal, TypedDict

from bellpull.model.inbox.batches import batches
from bellpull.runtime import aws, clock, settings


class EraseJob(TypedDict):
    """Delete an inbox's items up to its clear-all watermark."""

    kind: Literal["erase"]
    partition: str
    floor: str
    """The clear-all watermark."""
    receipts: bool
    """Whether to delete idempotency records too."""


class FanOutJob(TypedDict):
    """Deliver the latest revision of a send to the recipients whose slots have a prefix."""

    kind: Literal["fan_out", "bulk"]
    """Deep jobs of a large send use the `bulk` queue, so that they do not delay a small send."""
    broadcast_id: str
    """The id of any send, not only of a broadcast. The field's name dates from 0.1.0."""
    prefix: str


class EmailJob(TypedDict):
    """Email a broadcast to the user in a slot."""

    kind: Literal["email"]
    broadcast_id: str
    slot: str


class PublishJob(TypedDict):
    """Publish some of one commit's changes to the event bus."""

    kind: Literal["publish"]
    org_id: str
    user_id: str
    committed_at: int
    changes: list[dict[str, Any]]


class WakeJob(TypedDict):
    """At an instant, wake a notification if its snooze has ended. The job names no user."""

    kind: Literal["wake"]
    at: int
    partition: str
    id: str


class StartJob(TypedDict):
    """At an instant, queue the first job of a scheduled send."""

    kind: Literal["start"]
    at: int
    broadcast_id: str
    """The id of any send, not only of a broadcast."""


class CheckJob(TypedDict):
    """At an instant, check one of an inbox's delivery queues and send what is due."""

    kind: Literal["lane"]
    at: int
    partition: str
    lane: str
    """The name of the delivery queue."""
    through: int
    """The check is rescheduled while any delivery that arrived by this instant is pending."""


class DigestJob(TypedDict):
    """A `CheckJob` for email that has become due, and is passed to the email workers."""

    kind: Literal["digest", "critical"]
    partition: str
    lane: str
    """The name of the delivery queue."""
    through: int


class PushJob(TypedDict):
    """Send one push to one device. Its kind is `push_later` while it waits for another attempt."""

    kind: Literal["push", "push_later"]
    at: int
    first_at: int
    partition: str
    device: str
    dispatch: str
    """The id of the delivery that records the outcome."""
    rows: list[str]
    """The ids of the newest notifications that the push represents, newest first."""
    count: int


TimedJob = WakeJob | StartJob | CheckJob | PushJob
Job = EraseJob | FanOutJob | EmailJob | PublishJob | DigestJob | TimedJob

_QUEUES: dict[str, settings.SettingName] = {
    "erase": "ERASE_QUEUE",
    "fan_out": "FAN_OUT_QUEUE",
    "bulk": "BULK_QUEUE",
    "email": "EMAIL_QUEUE",
    "publish": "PUBLISH_QUEUE",
    "wake": "TIMER_QUEUE",
    "start": "TIMER_QUEUE",
    "lane": "TIMER_QUEUE",
    "push_later": "TIMER_QUEUE",
    "digest": "DIGEST_QUEUE",
    "critical": "CRITICAL_QUEUE",
    "push": "PUSH_QUEUE",
}


def url_for(job: Job) -> str:
    """Return the URL of the queue for this kind of job."""
    return settings.text(_QUEUES[job["kind"]])


def send(jobs: Iterable[Job], *, delay: int = 0) -> None:
    """Queue jobs that all belong in one queue. Entries that fail within a batch are retried."""
    for batch in batches(jobs, 10):
        entries = [
            {"Id": str(index), "MessageBody": json.dumps(job), "DelaySeconds": delay}
            for index, job in enumerate(batch)
        ]
        for _ in clock.attempts():
            response = aws.client("sqs").send_message_batch(
                QueueUrl=url_for(batch[0]), Entries=entries
            )
            failed = {entry["Id"] for entry in response.get("Failed", [])}
            if not (entries := [entry for entry in entries if entry["Id"] in failed]):
                break
