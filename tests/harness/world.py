"""One stack in this process: its functions, its clock, and what happens in its background."""

import json
import time
from base64 import b64decode
from functools import cache, cached_property
from typing import NamedTuple
from uuid import uuid4

import boto3
import jwt

from bellpull.model.times import SECOND, to_text
from bellpull.table import calls
from bellpull_dev import template
from bellpull_dev.lambda_calls import Context, http_event
from bellpull_dev.resources import TOKEN_KEY
from tests.harness import policies
from tests.harness.wire import Death, Wire

INBOX = "/api/v1/notifications"
WORKERS = {
    "EraseQueue": "erase_items",
    "FanOutQueue": "deliver_broadcast",
    "BulkQueue": "deliver_broadcast",
    "EmailQueue": "send_email",
    "DigestQueue": "send_email",
    "CriticalQueue": "send_email",
    "PushQueue": "send_push",
    "PublishQueue": "publish_events",
}


class Reply(NamedTuple):
    status: int
    headers: dict
    text: str | bytes

    @property
    def json(self):
        return json.loads(self.text) if self.text else None

    def ok(self):
        assert self.status < 300, self.text
        return self.json

    @property
    def refusal(self):
        """The status, the code and the fields named."""
        error = self.json["error"]
        return self.status, error["code"], *(detail["field"] for detail in error["details"])


def token(user_id, key=TOKEN_KEY, **claims):
    """It outlasts the centuries that pass in a long run of the state machine."""
    return jwt.encode({"sub": user_id, "exp": 2**36} | claims, key, "HS256")


@cache
def signs(function):
    """The attributes of which a head needs one to pass the filters of a reader of the stream."""
    [source] = template.functions()[function]["Events"].values()
    filters = source["Properties"]["FilterCriteria"]["Filters"]
    return {sign for it in filters for sign in json.loads(it["Pattern"])["dynamodb"]["NewImage"]}


class World:
    def __init__(self, *, table):
        self.now = int(time.time()) * SECOND
        self.table = f"inboxes-{uuid4().hex}"
        self.running = []
        self.overreach = set()
        """Whatever a function used that the template does not give it."""
        self.succeeded = set()
        """The functions that have returned something other than an error response."""
        self.wire = Wire(watch=self._watch, table=table, clock=lambda: self.now)
        self.streamed = 0
        self.jobs_due = 0
        """When the last job that was queued with a delay may be delivered."""

    @cached_property
    def dynamodb(self):
        return boto3.client("dynamodb")

    def _watch(self, call):
        running = set(self.running)
        for need in policies.needs(call.service, call.operation, call.request) if running else ():
            if not any(policies.allows(function, *need) for function in running):
                self.overreach.add((*running, *need))
        return bool(running)

    def invoke(self, function, event, request_id=None):
        self.running.append(function)
        try:
            context = Context(function, request_id)
            result = template.handler(function)(json.loads(json.dumps(event)), context)
            if (result or {}).get("statusCode", 200) < 400:
                self.succeeded.add(function)
            return json.loads(json.dumps(result, ensure_ascii=False).encode())
        finally:
            self.running.remove(function)

    def once(self, operation, fault):
        """Let a fault strike the next call of this kind, and no other."""

        def strike(call):
            if call.operation != operation:
                return None
            self.wire.fault = None
            return fault(call)

        self.wire.fault = strike

    def before(self, operation, effect):
        """Let something happen just before the next call of this kind."""

        def cross(_call):
            effect()

        self.once(operation, cross)

    def http(self, method, path, **parts):
        response = self.invoke(*http_event(method, path, **parts))
        body = b64decode(response["body"]) if response["isBase64Encoded"] else response["body"]
        return Reply(response["statusCode"], response["headers"], body)

    def user(self, user_id, org_id="default", **claims):
        return User(self, user_id, org_id, token(user_id, org_id=org_id, **claims))

    def directory(self, **payload):
        return self.invoke("update_directory", payload)

    def items(self):
        pages = self.dynamodb.get_paginator("scan").paginate(TableName=self.table)
        return [calls.decode(item) for page in pages for item in page["Items"]]

    def delete_expired(self, *, late=0):
        """What DynamoDB's TTL does, whenever it gets round to it."""
        lapsed = (self.now - late) // SECOND
        calls.delete_many(calls.key_of(it) for it in self.items() if it.get("ttl", lapsed) < lapsed)

    def stream(self, *, times=1):
        """Hand the new heads to the stream's readers, through the template's filters."""
        records, self.streamed = self.wire.heads[self.streamed :], len(self.wire.heads)
        for function in ("push_events", "request_erasure"):
            wanted = [it for it in records if signs(function) & it["dynamodb"]["NewImage"].keys()]
            for start in list(range(0, len(wanted), 100)) * times:
                self._until_taken(function, wanted[start : start + 100])

    def _until_taken(self, function, records):
        for _ in range(20):
            try:
                result = self.invoke(function, {"Records": records}) or {}
            except (Exception, Death):  # noqa: BLE001 - Lambda retries the batch
                continue
            failed = [it["itemIdentifier"] for it in result.get("batchItemFailures", [])]
            if not failed:
                return
            records = [it for it in records if it["dynamodb"]["SequenceNumber"] >= min(failed)]
        raise AssertionError(f"{function} never took its records")

    def receive(self, queue):
        """Take every message out of a queue."""
        return self.wire.queues.pop(queue, [])

    def work(self, *, times=1, queues=WORKERS):
        """Deliver each job this many times, with SQS's retries, until the queues are empty."""
        while jobs := [(WORKERS[queue], it) for queue in queues for it in self.receive(queue)]:
            self.now = max(self.now, self.jobs_due)
            for function, message in jobs * times:
                assert any(self.deliver(function, message["Body"], n) for n in range(1, 21))

    def deliver(self, function, body, attempt=1):
        record = {
            "messageId": "m",
            "receiptHandle": "r",
            "body": body,
            "attributes": {"ApproximateReceiveCount": str(attempt)},
        }
        try:
            return not self.invoke(function, {"Records": [record]})["batchItemFailures"]
        except Death:
            self.now += 360 * SECOND
            return False

    def run_timers(self, *, times=1):
        """Deliver the timers that are due by now, and then those that they set."""
        while due := self.wire.timers.take(self.now):
            for body in due * times:
                assert any(self.deliver("run_timers", body, n) for n in range(1, 21))

    def wait(self, span, *, times=1):
        """Let time pass, with each timer, mail and push on time."""
        end = self.now + span
        self.stream(times=times)
        while (due := self.wire.timers.next_at) <= end:
            self.now = max(self.now, due)
            self.run_timers(times=times)
            self.work(times=times, queues=("DigestQueue", "CriticalQueue", "PushQueue"))
        self.now = max(self.now, end)

    def settle(self, *, times=1):
        self.stream(times=times)
        self.run_timers(times=times)
        self.work(times=times)
        self.stream(times=times)


class User:
    def __init__(self, world, user_id, org_id, credential):
        self.world, self.id, self.org_id, self.credential = world, user_id, org_id, credential

    def call(self, method, path="", body=None, *, headers=None, **query):
        return self.world.http(
            method,
            INBOX + path,
            headers={"Authorization": f"Bearer {self.credential}"} | (headers or {}),
            query={k: v if isinstance(v, str) else json.dumps(v) for k, v in query.items()},
            body=body if body is None or isinstance(body, str | bytes) else json.dumps(body),
        )

    def draft(self, title="Hello", **fields):
        return {"org_id": self.org_id, "user_id": self.id, "title": title} | fields

    def send(self, title="Hello", **fields):
        return self.world.invoke("create_notification", self.draft(title, **fields))["notification"]

    def send_batch(self, fields, request_id=None):
        batch = {"notifications": [self.draft(**each) for each in fields]}
        return self.world.invoke("create_notification", batch, request_id)["results"]

    def send_many(self, count):
        """The ids of new notifications, the oldest first."""
        return [self.send(str(number))["id"] for number in range(count)]

    def retract(self, notification_id):
        payload = {"org_id": self.org_id, "user_id": self.id, "id": notification_id}
        return self.world.invoke("retract_notification", payload)["retracted"]

    def service(self, function, **payload):
        """What one of the functions for services says of this user's inbox."""
        return self.world.invoke(function, {"org_id": self.org_id, "user_id": self.id} | payload)

    def update(self, **payload):
        return self.service("update_notification", **payload)["updated"]

    def prefer(self, **preferences):
        return self.call("PATCH", "/preferences", preferences).ok()

    def delivery(self, notification_id, channel):
        told = self.service("inspect_data", show="delivery", id=notification_id)[channel]
        return told["outcome"], told["reason"]

    def do(self, action, notification_id, **body):
        return self.call("POST", f"/{notification_id}/{action}", body or None)

    def snooze(self, notification_id, span):
        return self.do("snooze", notification_id, until=to_text(self.world.now + span))

    def get(self, notification_id):
        return self.call("GET", f"/{notification_id}", include_deleted=True).ok()

    def list(self, **query):
        return self.call("GET", **query).ok()["notifications"]

    def ids(self, **query):
        return [notification["id"] for notification in self.list(**query)]

    def count(self, **query):
        answer = self.call("GET", "/count", **query).ok()
        return {name: answer[name] for name in ("unread_count", "total", "version")}

    @property
    def inbox(self):
        return self.call("GET", "/count").ok()["inbox"]

    @property
    def badge(self):
        return self.count()["unread_count"]

    def socket(self):
        socket = Socket(self.world)
        assert socket.connect(self.call("POST", "/socket-ticket").ok()["url"]) == 200
        assert socket.say({"type": "subscribe"})["type"] == "subscribed"
        return socket


class Socket:
    def __init__(self, world, connection_id=None):
        self.world, self.id = world, connection_id or f"{uuid4().hex[:15]}="
        self._frames = world.wire.gateway.frames[self.id]

    @property
    def is_open(self):
        return self.id in self.world.wire.gateway.open

    def event(self, **parts):
        return {"requestContext": {"connectionId": self.id, "requestId": "r"}} | parts

    def connect(self, url):
        event = self.event(queryStringParameters={"ticket": url.partition("?ticket=")[2]})
        status = self.world.invoke("connect_socket", event)["statusCode"]
        if status == 200:
            self.world.wire.gateway.open.add(self.id)
        return status

    def say(self, message):
        kind = message.get("type") if isinstance(message, dict) else None
        function = f"{kind}_socket" if kind in ("subscribe", "ping") else "refuse_message"
        self.world.invoke(function, self.event(body=json.dumps(message)))
        return self._frames.pop()

    def events(self):
        """What was pushed since the last look."""
        self.world.stream()
        taken = self._frames[:]
        self._frames.clear()
        return taken
