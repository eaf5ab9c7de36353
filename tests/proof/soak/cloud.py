"""A `World` in which each invocation is a process, and each AWS call lets the others run."""

import json
import math
import os
import random
import secrets
from collections import Counter
from functools import cache, partial
from itertools import count
from types import SimpleNamespace

from botocore.exceptions import ClientError
from greenlet import getcurrent

from bellpull.channels.push import protocol
from bellpull.model.errors import BellpullError
from bellpull.model.times import SECOND
from bellpull.runtime import aws, clock, parallel, secret_keys, telemetry
from bellpull.table import members
from bellpull_dev import resources, template
from tests.harness import policies, wire
from tests.harness.world import World
from tests.proof.soak.tasks import Process, Violation, require

_SDK_TIMEOUT = 4 * SECOND
_MOST_CALLS = 60_000
_WRITES = ("PutItem", "UpdateItem", "DeleteItem", "TransactWriteItems")


class Cloud(World):
    def __init__(self, tasks, weather, table):
        self.tasks, self.weather, self.table = tasks, weather, table
        self.wire = SimpleNamespace(gateway=wire.Gateway())
        self.services = {}
        """By operation, what answers a call that is not the table's or the gateway's."""
        self.done = Counter()
        self._numbers = count()

    @property
    def now(self):
        return self.tasks.now

    def take_over(self, patch):
        """Put the simulation under the layer: its clock, threads, chance and clients."""
        chance, tasks = self.weather.chance, self.tasks
        for module, name, value in (
            (clock, "now", lambda: tasks.now + getcurrent().process.skew),
            (clock, "sleep", lambda seconds: self._pause(round(seconds * SECOND))),
            (clock, "allow", lambda _: None),
            (clock, "seconds_left", lambda: (getcurrent().process.ends - tasks.now) / SECOND),
            (parallel, "each", self._each),
            (aws, "client", lambda service, attempts=3, **_: _Client(self, service, attempts)),
            (protocol, "post", self._push),
            (os, "urandom", chance.randbytes),
            (random, "uniform", chance.uniform),
            (secrets, "token_bytes", chance.randbytes),
            (secrets, "randbelow", chance.randrange),
            (secret_keys, "_cache", {}),
            (members, "_avatars", {}),
            (telemetry, "report", self._report),
            (telemetry, "add", lambda *_: None),
            (telemetry, "logger", SimpleNamespace(append_keys=dict, warning=lambda *_, **__: None)),
        ):
            patch.setattr(module, name, value)

    def invoke(self, function, event, request_id=None):
        task, name = getcurrent(), f"{function}#{next(self._numbers)}"
        timeout = template.functions()[function]["Timeout"] * SECOND
        skew = self.weather.skew()
        task.process = Process(function, name, self.now, self.now + timeout, skew, task.intent)
        context = SimpleNamespace(
            aws_request_id=request_id or name, get_remaining_time_in_millis=lambda: timeout
        )
        self.done["invocations"] += 1
        try:
            return json.loads(json.dumps(template.handler(function)(event, context)))
        finally:
            task.process = None

    def _each(self, work, items, *, threads=math.inf):
        if min(len(items), threads) <= 1:
            return [work(it) for it in items]
        return self.tasks.side_by_side(work, items)

    def _report(self, error):
        if not isinstance(error, BellpullError):
            raise Violation(f"A function failed unforeseen: {error!r}") from error
        self.tasks.note("fails:", error)

    def _pause(self, wait):
        self.tasks.pause(wait)
        process = getcurrent().process
        if process.dead or self.now > process.ends:
            raise wire.Death

    def call(self, service, operation, request, attempts):
        """Do as the SDK does, whose own work would take nine tenths of the time."""
        task = getcurrent()
        for need in policies.needs(service, operation, request):
            require(policies.allows(task.process.function, *need), "Its role forbids", need)
        if operation == "TransactWriteItems":
            request["ClientRequestToken"] = next(self._numbers)
        try:
            answer = self._attempts(wire.Call(service, operation, request, None), attempts)
        except ClientError:
            raise
        except BaseException as failure:
            task.process.dead |= isinstance(failure, wire.Death)
            for sent in task.unrecorded:
                sent.may_be_doubled = True
            task.unrecorded = ()
            raise
        return answer

    def _attempts(self, call, attempts):
        task, weather = getcurrent(), self.weather
        call.send = partial(self._serve, call)
        fault, times = weather.fault()
        for attempt in range(attempts):
            self._pause(weather.latency() + weather.up_to(SECOND * (2**attempt - 1) / 2))
            aws._keep_deadline()
            self.done["calls"] += 1
            require(self.done["calls"] < _MOST_CALLS, "The work never ends")
            outcome = self._strike(fault, call) if attempt < times else None
            reply, failure = outcome or call.send()
            self._pause(_SDK_TIMEOUT if failure else max(0, task.busy_until - self.now))
            said = reply and reply[1].get("Error", {}).get("Code")
            if reply and reply[0].status_code < 429 and said != "ThrottlingException":
                break
        if failure:
            aws._check_failure(failure)
        aws._check_response(*reply, SimpleNamespace(name=call.operation))
        if said:
            raise ClientError(reply[1], call.operation)
        return reply[1]

    def _strike(self, fault, call):
        outcome = True
        try:
            outcome = fault(call)
        finally:
            if outcome:
                self.weather.struck[fault.__name__] += 1
                self.tasks.note(fault.__name__, "at", call.operation)
        return outcome

    def _serve(self, call):
        operation, request = call.operation, call.request
        if call.service == "apigatewaymanagementapi":
            return self.wire.gateway.serve(operation, request)
        if operation == "GetSecretValue":
            return wire.answer(SecretString=resources.TOKEN_KEY)
        if call.service != "dynamodb":
            return wire.answer(**self.services[operation](request) or {})
        outcome = wire.served(self.table, operation, request)
        said = outcome[0][1].get("Error", {}).get("Code", "")
        self.tasks.note("calls", operation, said)
        if operation in _WRITES and not said.startswith("Transaction"):
            task = getcurrent()
            for sent in task.unrecorded:
                sent.recorded_at = self.now
            task.unrecorded = ()
        return outcome

    def _push(self, _address, device, message, _headers):
        self._pause(self.weather.latency())
        status, taken = 201, True
        if self.weather.brings("push_service"):
            refusals = [(429, False), (503, False), (None, False), (None, True)]
            status, taken = self.weather.chance.choice(refusals)
        if taken:
            self.services["Push"](device, json.loads(message))
        if status is None:
            getcurrent().unrecorded = ()
            self._pause(protocol.TIMEOUT_SECONDS * SECOND)
        return protocol.PushResponse(status)


class _Client:
    def __init__(self, cloud, service, attempts):
        self._call = partial(cloud.call, service, attempts=attempts)

    def __getattr__(self, method):
        return lambda **request: self._call(_operation(method), request)


@cache
def _operation(method):
    return method.title().replace("_", "")
