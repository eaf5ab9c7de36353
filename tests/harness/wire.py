"""Every attempt that the SDK makes, seen and, if a test wants, broken.

It sits below the SDK's retries, so a fault here meets the same code as a fault on AWS.
"""

import json
from base64 import b64decode
from collections import defaultdict
from contextlib import nullcontext
from dataclasses import dataclass
from threading import Lock
from types import SimpleNamespace
from urllib.parse import unquote

from botocore.awsrequest import AWSResponse
from botocore.endpoint import Endpoint
from botocore.exceptions import ReadTimeoutError

from bellpull_dev.lambda_calls import stream_record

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


class Wire:
    def __init__(self, *, watch, table_is_moto):
        self.fault = None
        """A function from a `Call` to its outcome, or to None to let it be."""
        self.calls = []
        self.heads = []
        """The stream record of every head that was committed."""
        self.mail = []
        self.gateway = Gateway()
        self._watch = watch
        self._table_is_moto = table_is_moto
        self._tokens = set()
        self._one_at_a_time = Lock()  # moto is not safe for threads

    def attempt(self, endpoint, prepared, model, context):
        service, operation = model.service_model.service_name, model.name
        if service == "apigatewaymanagementapi":
            request = {
                "ConnectionId": unquote(prepared.url.rpartition("/")[2]),
                "Data": prepared.body,
            }
        else:
            request = json.loads(prepared.body or "{}")

        def send():
            alone = service != "dynamodb" or self._table_is_moto
            with self._one_at_a_time if alone else nullcontext():
                if service == "apigatewaymanagementapi":
                    return self.gateway.serve(operation, request)
                outcome = REAL_ATTEMPT(endpoint, prepared, model, context)
            if outcome[0] and outcome[0][0].status_code == 200:
                self._applied(operation, request)
            return outcome

        call = Call(service, operation, request, send)
        if not self._watch(call):
            return send()
        self.calls.append(call)
        return (self.fault and self.fault(call)) or send()

    def _applied(self, operation, request):
        if operation == "SendEmail":
            self.mail.append(request)
        if operation == "TransactWriteItems" and request["ClientRequestToken"] not in self._tokens:
            self._tokens.add(request["ClientRequestToken"])
            item = request["TransactItems"][0].get("Put", {}).get("Item", {})
            if "counters" in item:
                image = item | {
                    name: {"B": b64decode(it["B"])} for name, it in item.items() if "B" in it
                }
                self.heads.append(stream_record(image, len(self._tokens)))
