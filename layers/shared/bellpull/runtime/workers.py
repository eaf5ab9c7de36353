"""The wrapper for a queue's worker: retries with backoff, then the dead-letter queue."""

import json
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

from bellpull.runtime import aws, clock, parallel, queues, settings, telemetry

MAX_ATTEMPTS = 6
# A job starts only with this much time left: enough to run it and to report its result.
_SECONDS_TO_START = 25

AnyJob = TypeVar("AnyJob", bound=queues.Job)
Handler = Callable[[Mapping[str, Any], telemetry.Context], dict[str, Any]]


class JobKind(NamedTuple):
    """How a worker runs one of its kinds of job, and what it does when retries are exhausted."""

    run: Callable[[Any], None]
    give_up: Callable[[Any], None] = lambda _job: None


def worker(
    *, on_giving_up: Callable[[Any], None] | None = None, side_by_side: bool = False
) -> Callable[[Callable[[AnyJob], None]], Handler]:
    """Turn a function that runs one job into an SQS handler. The function must be idempotent."""

    def decorate(work: Callable[[AnyJob], None]) -> Handler:
        def handler(event: Mapping[str, Any], context: telemetry.Context) -> dict[str, Any]:
            records = event["Records"]
            with telemetry.invocation(context):
                done = parallel.each(
                    lambda record: _process(record, work, on_giving_up),
                    records,
                    threads=len(records) if side_by_side else 1,
                )
            failed = [record for record, is_done in zip(records, done, strict=True) if not is_done]
            return {"batchItemFailures": [{"itemIdentifier": it["messageId"]} for it in failed]}

        return handler

    return decorate


def _process(
    record: Mapping[str, Any],
    work: Callable[[Any], None],
    on_giving_up: Callable[[Any], None] | None,
) -> bool:
    """Process a message. Return True if it succeeded or was moved to the dead-letter queue."""
    attempt = int(record["attributes"]["ApproximateReceiveCount"])
    try:
        job = json.loads(record["body"])
        # A count above the maximum means that the last attempt ended before it could report.
        reason = _try(work, job) if attempt <= MAX_ATTEMPTS else "The worker timed out or died."
        if reason is None:
            return True
        if attempt >= MAX_ATTEMPTS:
            if on_giving_up:
                on_giving_up(job)
            _dead_letter(record["body"], reason)
            return True
        aws.client("sqs").change_message_visibility(
            QueueUrl=queues.url_for(job),
            ReceiptHandle=record["receiptHandle"],
            VisibilityTimeout=2 * 3 ** (attempt - 1),
        )
    except Exception as error:  # noqa: BLE001 - SQS redelivers, and finally dead-letters, it
        telemetry.report(error)
    return False


def _try(work: Callable[[Any], None], job: queues.Job) -> str | None:
    if clock.seconds_left() < _SECONDS_TO_START:
        return "The worker had no time left for it."
    try:
        work(job)
    except Exception as error:  # noqa: BLE001 - any failure is retried, and the batch goes on
        telemetry.report(error)
        return telemetry.reason(error)
    return None


def _dead_letter(body: str, reason: str) -> None:
    aws.client("sqs").send_message(
        QueueUrl=settings.text("FAILURE_QUEUE"),
        MessageBody=body,
        MessageAttributes={"Reason": {"DataType": "String", "StringValue": reason}},
    )
