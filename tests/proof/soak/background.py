"""SQS, Scheduler and the stream's readers: at least once, at times late, and until it is taken."""

import json
from collections import defaultdict, deque
from dataclasses import dataclass
from datetime import datetime
from itertools import count

from greenlet import getcurrent

from bellpull.model.errors import Unavailable
from bellpull.model.times import MINUTE, SECOND
from bellpull.runtime import queues
from bellpull_dev import template
from bellpull_dev.lambda_calls import stream_record
from tests.harness.wire import Death
from tests.harness.world import WORKERS, signs

_WORKERS = WORKERS | {"TimerQueue": "run_timers"}
_BATCH_SIZES = {
    source["Properties"]["Queue"]["Fn::GetAtt"][0]: source["Properties"]["BatchSize"]
    for function in _WORKERS.values()
    for source in template.functions()[function]["Events"].values()
}
_REPLAYED_AFTER = 5 * MINUTE


@dataclass
class _Message:
    body: str
    received: int = 0
    hidden_for: int = 0


class Queues:
    def __init__(self, cloud, on_job):
        self._cloud, self._tasks, self._weather = cloud, cloud.tasks, cloud.weather
        self._on_job = on_job
        self._ready = defaultdict(list)
        self._in_hand, self._schedules, self._handles = {}, set(), count()
        cloud.services |= {
            "SendMessageBatch": self._send,
            "SendMessage": self._set_aside,
            "ChangeMessageVisibility": self._hide,
            "CreateSchedule": self._schedule,
        }

    def _send(self, request):
        for entry in request["Entries"]:
            self._on_job(json.loads(entry["MessageBody"]))
            self._put(request["QueueUrl"], entry["MessageBody"], entry["DelaySeconds"] * SECOND)

    def _set_aside(self, request):
        """An operator replays what was given up on."""
        self._cloud.done["replays"] += 1
        body = request["MessageBody"]
        self._put(queues.url_for(json.loads(body)), body, _REPLAYED_AFTER)

    def _hide(self, request):
        self._in_hand[request["ReceiptHandle"]].hidden_for = request["VisibilityTimeout"] * SECOND

    def _schedule(self, request):
        if (name := request["Name"]) not in self._schedules:
            at = datetime.strptime(f"{request['ScheduleExpression']}Z", "at(%Y-%m-%dT%H:%M:%S)%z")
            wait = round(at.timestamp()) * SECOND - self._tasks.now + self._weather.up_to(MINUTE)
            self._schedules.add(name)
            self._tasks.later(wait, self._schedules.remove, name)
            self._put("TimerQueue", request["Target"]["Input"], wait)

    def _put(self, url, body, delay):
        for _ in range(1 + self._weather.brings("twice")):
            wait = delay + self._weather.lateness()
            self._tasks.later(wait, self._show, url.rpartition("/")[2], _Message(body))

    def _show(self, queue, message):
        self._ready[queue].append(message)
        self._tasks.spawn(self._poll, queue, after=self._weather.up_to(20))

    def _poll(self, queue):
        ready, size = self._ready[queue], _BATCH_SIZES[queue]
        batch, ready[:size] = {str(next(self._handles)): it for it in ready[:size]}, []
        if not batch:
            return
        records = []
        for handle, message in batch.items():
            message.received, message.hidden_for = message.received + 1, 6 * MINUTE
            attributes = {"ApproximateReceiveCount": str(message.received)}
            named = {"messageId": handle, "receiptHandle": handle}
            records.append(named | {"body": message.body, "attributes": attributes})
            self._tasks.note(queue, "gives", message.body)
        self._in_hand |= batch
        getcurrent().intent = [it.body for it in batch.values()]
        try:
            result = self._cloud.invoke(_WORKERS[queue], {"Records": records})
            failed = [it["itemIdentifier"] for it in result["batchItemFailures"]]
        except Death:
            failed = list(batch)
        for handle in failed:
            self._tasks.later(batch[handle].hidden_for, self._show, queue, batch[handle])


class Reader:
    """One of the stream's two. It has one shard, so an inbox's records come in order."""

    def __init__(self, cloud, function):
        self._cloud, self._function = cloud, function
        self._waiting, self._is_reading = deque(), False

    def offer(self, item, sequence):
        if signs(self._function) & item.keys():
            self._waiting.append(stream_record(item, sequence))
            if not self._is_reading:
                self._is_reading = True
                self._cloud.tasks.spawn(self._read)

    def _read(self):
        cloud, waiting = self._cloud, self._waiting
        while waiting:
            cloud.tasks.pause(cloud.weather.lateness())
            batch = [waiting.popleft() for _ in range(min(100, len(waiting)))]
            waiting.extendleft(reversed(self._left_of(batch)))
        self._is_reading = False

    def _left_of(self, batch):
        try:
            result = self._cloud.invoke(self._function, {"Records": batch}) or {}
        except (Unavailable, Death):
            return batch
        if failed := [it["itemIdentifier"] for it in result.get("batchItemFailures", ())]:
            return [it for it in batch if it["dynamodb"]["SequenceNumber"] >= min(failed)]
        return batch if self._cloud.weather.brings("twice") else []
