"""The wrapper of a queue's worker: retries that back off, then the failure queue."""

import json
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

from bellpull.runtime import aws, clock, parallel, queues, settings, telemetry

MAX_ATTEMPTS = 6
# Time in which a job can still do its work, and the wrapper report on it.
_SECONDS_TO_START = 25

AnyJob = TypeVar("AnyJob", bound=queues.Job)
Handler = Callable[[Mapping[str, Any], telemetry.Context], dict[str, Any]]


class JobKind(NamedTuple):
    """For a worker with several kinds of job: how to run one, and what to do if every try fails."""

    run: Callable[[Any], None]
    give_up: Callable[[Any], None] = lambda _job: None


def worker(
    *, on_giving_up: Callable[[Any], None] | None = None, side_by_side: bool = False
) -> Callable[[Callable[[AnyJob], None]], Handler]:
    """Make a handler of a function that does one job, and that is safe to run twice."""

    def decorate(work: Callable[[AnyJob], None]) -> Handler:
        def handler(event: Mapping[str, Any], context: telemetry.Context) -> dict[str, Any]:
            records = event["Records"]
            with telemetry.invocation(context):
                done = parallel.each(
                    lambda record: _settle(record, work, on_giving_up),
                    records,
                    threads=len(records) if side_by_side else 1,
                )
            again = [record for record, is_done in zip(records, done, strict=True) if not is_done]
            return {"batchItemFailures": [{"itemIdentifier": it["messageId"]} for it in again]}

        return handler

    return decorate


def _settle(
    record: Mapping[str, Any],
    work: Callable[[Any], None],
    on_giving_up: Callable[[Any], None] | None,
) -> bool:
    """Tell whether a message is done with, by success or by its move to the failure queue."""
    attempt = int(record["attributes"]["ApproximateReceiveCount"])
    try:
        job = json.loads(record["body"])
        # An attempt past the last means that the last one ended without a chance to report.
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
    except Exception as error:  # noqa: BLE001 - SQS brings the message back, in the end as a failure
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
