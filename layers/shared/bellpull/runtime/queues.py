"""The jobs that wait in SQS, and sending them. A job holds ids, and no text or address."""

import json
from collections.abc import Iterable
from typing import Any, Literal, TypedDict

from bellpull.model.inbox.batches import batches
from bellpull.runtime import aws, clock, settings


class EraseJob(TypedDict):
    """Delete what the floor of an inbox has passed."""

    kind: Literal["erase"]
    partition: str
    floor: str
    """The clear-all watermark."""
    receipts: bool
    """Whether to delete idempotency records too."""


class FanOutJob(TypedDict):
    """Bring a send, in its latest form, to the recipients whose slots have a prefix."""

    kind: Literal["fan_out", "bulk"]
    """The depths of a large send have a queue of their own, so that a small one passes them."""
    broadcast_id: str
    """That of any send: the name is the first release's."""
    prefix: str


class EmailJob(TypedDict):
    """Mail a broadcast to the user in a slot."""

    kind: Literal["email"]
    broadcast_id: str
    slot: str


class PublishJob(TypedDict):
    """Put some of one commit's changes on the event bus."""

    kind: Literal["publish"]
    org_id: str
    user_id: str
    committed_at: int
    changes: list[dict[str, Any]]


class WakeJob(TypedDict):
    """At an instant, wake a notification if its snooze has ended. It does not say whose it is."""

    kind: Literal["wake"]
    at: int
    partition: str
    id: str


class StartJob(TypedDict):
    """At an instant, queue the first job of a scheduled send."""

    kind: Literal["start"]
    at: int
    broadcast_id: str


class CheckJob(TypedDict):
    """At an instant, send what is due in one lane of an inbox."""

    kind: Literal["lane"]
    at: int
    partition: str
    lane: str
    through: int
    """The job is set again for as long as anything waits that arrived by this instant."""


class DigestJob(TypedDict):
    """A `LaneJob` for mail, once its time has come."""

    kind: Literal["digest", "critical"]
    partition: str
    lane: str
    through: int


class PushJob(TypedDict):
    """Make one push to one device. It is `push_later` while it waits for another attempt."""

    kind: Literal["push", "push_later"]
    at: int
    first_at: int
    partition: str
    device: str
    dispatch: str
    """The one that records the outcome."""
    rows: list[str]
    """The newest of the notifications that it stands for, the newest first."""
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
    """Give the queue that jobs of this kind wait in."""
    return settings.text(_QUEUES[job["kind"]])


def send(jobs: Iterable[Job], *, delay: int = 0) -> None:
    """Queue jobs of one kind. A batch can succeed while some of its entries fail."""
    for batch in batches(jobs, 10):
        entries = [
            {"Id": str(index), "MessageBody": json.dumps(job), "DelaySeconds": delay}
            for index, job in enumerate(batch)
        ]
        for _ in clock.attempts():
            answer = aws.client("sqs").send_message_batch(
                QueueUrl=url_for(batch[0]), Entries=entries
            )
            failed = {entry["Id"] for entry in answer.get("Failed", [])}
            if not (entries := [entry for entry in entries if entry["Id"] in failed]):
                break
