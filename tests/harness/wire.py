"""Every attempt that the SDK makes, seen and, if a test wants, broken.

It sits below the SDK's retries, so a fault here meets the same code as a fault on AWS.
"""

import json
import math
from base64 import b64decode
from collections import defaultdict
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from threading import Lock
from types import SimpleNamespace
from urllib.parse import unquote

from botocore.awsrequest import AWSResponse
from botocore.endpoint import Endpoint
from botocore.exceptions import ReadTimeoutError

from bellpull_dev.lambda_calls import stream_record
from tests.harness.expressions import Refusal

REAL_ATTEMPT = Endpoint._do_get_response


class Death(BaseException):
    """The function's process ends here: no `except Exception` gets to run."""


def answer(status=200, **parsed):
    parsed["ResponseMetadata"] = {"HTTPStatusCode": status}
    return (AWSResponse("", status, {}, SimpleNamespace(stream=tuple)), parsed), None


def error(code, status=400, **more):
    return answer(status, Error={"Code": code, "Message": code}, **more)


def timeout():
    return None, ReadTimeoutError(endpoint_url="")


def cancelled(call, reason="TransactionConflict"):
    others = [{"Code": "None"}] * (len(call.request["TransactItems"]) - 1)
    return error("TransactionCanceledException", CancellationReasons=[{"Code": reason}, *others])


@dataclass
class Call:
    service: str
    operation: str
    request: dict
    send: callable
    """Lets the call happen, and gives its outcome."""


class Gateway:
    """API Gateway's side of the sockets."""

    def __init__(self):
        self.open = set()
        self.frames = defaultdict(list)

    def serve(self, operation, request):
        connection = request["ConnectionId"]
        if connection not in self.open:
            return error("GoneException", 410)
        if operation == "DeleteConnection":
            self.open.remove(connection)
        elif len(request["Data"]) > 32 * 1024:
            return error("PayloadTooLargeException", 413)
        else:
            self.frames[connection].append(json.loads(request["Data"]))
        return answer()


class Timers:
    """The timers' queue and EventBridge Scheduler, on the world's clock."""

    def __init__(self, clock):
        self.waiting = []
        """When each job is to be delivered, its body, and its schedule's name if it has one."""
        self._clock = clock

    @property
    def next_at(self):
        return min((at for at, *_ in self.waiting), default=math.inf)

    def take(self, now):
        due = [body for at, body, _ in self.waiting if at <= now]
        self.waiting = [it for it in self.waiting if it[0] > now]
        return due

    def queue(self, request):
        for entry in request["Entries"]:
            assert 0 <= entry["DelaySeconds"] <= 900, "SQS takes no other"
            at = self._clock() + entry["DelaySeconds"] * 1000
            self.waiting.append((at, entry["MessageBody"], None))
        return answer()

    def schedule(self, name, request):
        if any(name == it[2] for it in self.waiting):
            return error("ConflictException", 409)
        assert request["ActionAfterCompletion"] == "DELETE"
        time = datetime.strptime(f"{request['ScheduleExpression']}Z", "at(%Y-%m-%dT%H:%M:%S)%z")
        # As late as its precision allows.
        self.waiting.append((round(time.timestamp() + 60) * 1000, request["Target"]["Input"], name))
        return answer()


def served(table, operation, request):
    """The outcome of a call to the table in memory."""
    try:
        return answer(**table.serve(operation, request))
    except Refusal as refusal:
        return error(refusal.code, **refusal.more)


def _with_bytes(value):
    return {"B": b64decode(value["B"])} if value.keys() == {"B"} else value


class Wire:
    def __init__(self, *, watch, table, clock):
        self.fault = None
        """A function from a `Call` to its outcome, or to None to let it be."""
        self.calls = []
        self.heads = []
        """The stream record of every head that was committed."""
        self.mail = []
        self.bus = []
        """The detail of every event that was put on it."""
        self.queues = defaultdict(list)
        """The messages in each but the timers', as SQS would give them."""
        self.gateway = Gateway()
        self.timers = Timers(clock)
        self._watch = watch
        self.table = table
        """The one in memory, or None for DynamoDB Local."""
        self._tokens = set()
        self._one_at_a_time = Lock()  # moto is not safe for threads

    def attempt(self, endpoint, prepared, model, context):
        """One attempt of the SDK's."""
        service, name = model.service_model.service_name, prepared.url.rpartition("/")[2]
        if service == "apigatewaymanagementapi":
            request = {"ConnectionId": unquote(name), "Data": prepared.body}
        else:
            request = json.loads(prepared.body or "{}", object_hook=_with_bytes)
            request |= {"Name": name} if model.name == "CreateSchedule" else {}
        elsewhere = partial(REAL_ATTEMPT, endpoint, prepared, model, context)
        return self.carry(service, model.name, request, elsewhere)

    def carry(self, service, operation, request, elsewhere=None):
        """Give a call's outcome. `elsewhere` sends it to moto or DynamoDB Local."""

        def send():
            alone = service != "dynamodb" or self.table
            with self._one_at_a_time if alone else nullcontext():
                outcome = self._serve(service, operation, request) or elsewhere()
                if outcome[0] and outcome[0][0].status_code == 200:
                    self._applied(operation, request)
            return outcome

        call = Call(service, operation, request, send)
        if not self._watch(call):
            return send()
        self.calls.append(call)
        return (self.fault and self.fault(call)) or send()

    def _serve(self, service, operation, request):
        if service == "dynamodb" and self.table:
            is_set_up = operation == "CreateTable"
            return answer() if is_set_up else served(self.table, operation, request)
        if service == "apigatewaymanagementapi":
            return self.gateway.serve(operation, request)
        if operation == "CreateSchedule":
            return self.timers.schedule(request["Name"], request)
        if operation == "CreateQueue":
            return answer(QueueUrl=f"http://127.0.0.1:1/123456789012/{request['QueueName']}")
        if operation == "SendMessageBatch" and request["QueueUrl"].endswith("TimerQueue"):
            return self.timers.queue(request)
        return self._queue(request) if operation.startswith("SendMessage") else None

    def _queue(self, request):
        entries = request.get("Entries", [request])
        assert 0 < len({it.get("Id") for it in entries}) == len(entries) <= 10, "SQS takes no other"
        assert sum(len(it["MessageBody"].encode()) for it in entries) <= 2**18, "nor any more"
        self.queues[request["QueueUrl"].rpartition("/")[2]] += [
            {"Body": it["MessageBody"], "MessageAttributes": it.get("MessageAttributes", {})}
            for it in entries
        ]
        return answer()

    def _applied(self, operation, request):
        if operation == "SendEmail":
            self.mail.append(request)
        if operation == "PutEvents":
            self.bus += [json.loads(it["Detail"]) for it in request["Entries"]]
        if operation == "TransactWriteItems" and request["ClientRequestToken"] not in self._tokens:
            self._tokens.add(request["ClientRequestToken"])
            item = request["TransactItems"][0].get("Put", {}).get("Item", {})
            if "counters" in item:
                self.heads.append(stream_record(item, len(self._tokens)))
