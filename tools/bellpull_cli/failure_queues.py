"""The three failure queues: reading what is in them, and sending it again."""

import json
from abc import ABC, abstractmethod
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from bellpull_client import BellpullError, Stack
from bellpull_client.errors import translating_aws_errors
from bellpull_client.invoking import batches, invoke

_HIDDEN_SECONDS = 900
_JOB_QUEUES = {
    "erase": "EraseQueueUrl",
    "fan_out": "FanOutQueueUrl",
    "bulk": "BulkQueueUrl",
    "email": "EmailQueueUrl",
    "publish": "PublishQueueUrl",
    "digest": "DigestQueueUrl",
    "critical": "CriticalQueueUrl",
    "push": "PushQueueUrl",
} | dict.fromkeys(("wake", "start", "lane", "push_later"), "TimerQueueUrl")
_REASONS = ("Reason", "ERROR_CODE", "ERROR_MESSAGE")
# A stream can give empty pages before its next record, and an open shard gives them for ever.
_MAX_STREAM_PAGES = 200


@dataclass
class Failure(ABC):
    """One message of a failure queue."""

    stack: Stack
    queue_url: str
    message: dict[str, Any]
    settled: bool = False

    @property
    def id(self) -> str:
        return str(self.message["MessageId"])

    @property
    def record(self) -> Any:
        return json.loads(self.message["Body"])

    def describe(self) -> dict[str, Any]:
        sent = int(self.message["Attributes"]["SentTimestamp"]) / 1000
        about = {"id": self.id, "failed_at": f"{datetime.fromtimestamp(sent, UTC):%FT%TZ}"}
        try:
            return about | self._details()
        except (ValueError, LookupError, TypeError, AttributeError):
            reason = "Bellpull did not write this message."
            return about | {"what": "unknown", "reason": reason, "input": self.message["Body"]}

    def replay(self) -> None:
        """Send it again, and take it off the queue only if that worked."""
        if (found := self.describe())["what"] == "unknown":
            raise BellpullError(found["reason"])
        with translating_aws_errors():
            self._send_again()
        self.discard()

    def discard(self) -> None:
        with translating_aws_errors():
            self.stack.client("sqs").delete_message(
                QueueUrl=self.queue_url, ReceiptHandle=self.message["ReceiptHandle"]
            )
        self.settled = True

    @property
    def _function_arn(self) -> str:
        return str(self.record["requestContext"]["functionArn"])

    @property
    def _function(self) -> str:
        return self._function_arn.split(":")[6]

    @abstractmethod
    def _details(self) -> dict[str, Any]: ...

    @abstractmethod
    def _send_again(self) -> None: ...


class FailedCall(Failure):
    """An asynchronous invocation, as Lambda reports it."""

    def _details(self) -> dict[str, Any]:
        record = self.record
        error = record.get("responsePayload") or {}
        reason = ": ".join(error[it] for it in ("errorType", "errorMessage") if it in error)
        return {
            "what": f"call of {self._function}",
            "reason": reason or record["requestContext"]["condition"],
            "input": record["requestPayload"],
        }

    def _send_again(self) -> None:
        payload = self.record["requestPayload"]
        senders = map(self.stack.output, ("CreateFunctionName", "SendFunctionName"))
        if self._function in senders and isinstance(payload, dict):
            payload = {"replay_of": self.record["requestContext"]["requestId"]} | payload
        invoke(self.stack, self._function_arn, payload)


class FailedRecords(Failure):
    """A range of the table's stream. Lambda reports where it is, and not what it held."""

    def _details(self) -> dict[str, Any]:
        context = self.record["requestContext"]
        return {
            "what": f"stream records for {self._function}",
            "reason": f"{context['condition']}; the function's log has the cause",
            "input": self.record["DDBStreamBatchInfo"],
        }

    def _send_again(self) -> None:
        changes = (it["dynamodb"] for it in self._read_stream())
        heads = (_as_lambda_gives(it) for it in changes if "counters" in it.get("NewImage", {}))
        for batch in batches(heads, most=100, name="Records"):
            result = invoke(self.stack, self._function_arn, {"Records": batch})
            if result and result["batchItemFailures"]:
                raise BellpullError("It failed again; the function's log has the cause.")

    def _read_stream(self) -> Iterator[Any]:
        streams, where = self.stack.client("dynamodbstreams"), self.record["DDBStreamBatchInfo"]
        end = int(where["endSequenceNumber"])
        try:
            place = streams.get_shard_iterator(
                StreamArn=where["streamArn"],
                ShardId=where["shardId"],
                ShardIteratorType="AT_SEQUENCE_NUMBER",
                SequenceNumber=where["startSequenceNumber"],
            )["ShardIterator"]
        except (
            streams.exceptions.TrimmedDataAccessException,
            streams.exceptions.ResourceNotFoundException,
        ):
            raise BellpullError("The stream keeps records for 24 hours; these are gone.") from None
        for _ in range(_MAX_STREAM_PAGES):
            page = streams.get_records(ShardIterator=place)
            numbered = [(int(it["dynamodb"]["SequenceNumber"]), it) for it in page["Records"]]
            yield from (record for number, record in numbered if number <= end)
            place = page.get("NextShardIterator")
            if not place or (numbered and numbered[-1][0] >= end):
                return
        raise BellpullError("The stream did not give all of the records.")


class FailedJob(Failure):
    """A job that its worker gave up on, or that EventBridge Scheduler could not hand back."""

    @property
    def _job(self) -> Any:
        # Scheduler reports the whole of the request that it made of SQS.
        return json.loads(self.record["MessageBody"]) if "QueueUrl" in self.record else self.record

    def _details(self) -> dict[str, Any]:
        attributes = self.message.get("MessageAttributes", {})
        reason = ": ".join(attributes[it]["StringValue"] for it in _REASONS if it in attributes)
        job = self._job
        if job["kind"] not in _JOB_QUEUES:
            raise LookupError
        return {
            "what": f"{job['kind']} job",
            "reason": reason or "No worker took it.",
            "input": job,
        }

    def _send_again(self) -> None:
        queue = self.stack.output(_JOB_QUEUES[self._job["kind"]])
        self.stack.client("sqs").send_message(QueueUrl=queue, MessageBody=json.dumps(self._job))


_KINDS: dict[str, type[Failure]] = {
    "CallFailuresUrl": FailedCall,
    "StreamFailuresUrl": FailedRecords,
    "JobFailuresUrl": FailedJob,
}


@contextmanager
def held(stack: Stack, *, most: int) -> Iterator[list[Failure]]:
    """Up to `most` failures, the oldest first. Those not settled go back when the block ends."""
    sqs = stack.client("sqs")
    found: dict[str, Failure] = {}
    try:
        for output, kind in _KINDS.items():
            url = stack.output(output)
            while messages := _receive(sqs, url, min(10, most - len(found))):
                found |= {it["MessageId"]: kind(stack, url, it) for it in messages}
        yield sorted(found.values(), key=lambda it: int(it.message["Attributes"]["SentTimestamp"]))
    finally:
        with translating_aws_errors():
            for failure in (it for it in found.values() if not it.settled):
                sqs.change_message_visibility(
                    QueueUrl=failure.queue_url,
                    ReceiptHandle=failure.message["ReceiptHandle"],
                    VisibilityTimeout=0,
                )


def _receive(sqs: Any, url: str, most: int) -> list[Any]:
    if not most:
        return []
    with translating_aws_errors():
        answer = sqs.receive_message(
            QueueUrl=url,
            MaxNumberOfMessages=most,
            VisibilityTimeout=_HIDDEN_SECONDS,
            WaitTimeSeconds=1,  # with no wait, SQS asks only some of its servers
            AttributeNames=["SentTimestamp"],
            MessageAttributeNames=list(_REASONS),
        )
    return list(answer.get("Messages", []))


def _as_lambda_gives(change: dict[str, Any]) -> dict[str, Any]:
    image = {
        name: {"B": b64encode(value["B"]).decode()} if "B" in value else value
        for name, value in change["NewImage"].items()
    }
    return {"dynamodb": {"NewImage": image, "SequenceNumber": change["SequenceNumber"]}}
