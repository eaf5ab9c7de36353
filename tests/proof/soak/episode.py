"""One short life of a stack: three users, a few callers at once, and rests in which all settles."""

import gc
import json
from collections import Counter
from contextlib import suppress
from functools import cache
from itertools import count
from random import Random
from typing import NamedTuple

import pytest
from greenlet import getcurrent

from bellpull.model import ids
from bellpull.model.inbox.state import IN_FLIGHT, EventType
from bellpull.model.times import DAY, HOUR, MINUTE, SECOND
from bellpull.runtime import settings
from bellpull.table import calls, inbox_items, keys
from bellpull_dev import ROOT, resources
from tests.harness.sending import Service
from tests.proof.soak import changes, looks, sends
from tests.proof.soak.background import Queues, Reader
from tests.proof.soak.cloud import Cloud
from tests.proof.soak.ledger import Ledger, Message
from tests.proof.soak.promises import Promises
from tests.proof.soak.requests import Unanswered
from tests.proof.soak.table import SlowTable
from tests.proof.soak.tasks import Tasks, Violation, require
from tests.proof.soak.weather import Weather

STEPS = 200
USUAL = {
    changes.create: 12,
    changes.mark: 6,
    changes.move: 9,
    changes.destroy: 2,
    changes.snooze: 5,
    changes.answer: 3,
    changes.edit_many: 3,
    changes.read_all: 1.5,
    changes.see: 1.5,
    changes.clear: 0.5,
    changes.update: 6,
    changes.retract: 2,
    changes.prefer: 1.5,
    looks.count: 4,
    looks.page: 6,
    looks.get: 3,
    looks.open_a_tab: 1,
    sends.send: 2,
    sends.broadcast: 0.3,
    sends.update_a_send: 1,
    sends.retract_a_send: 0.5,
}
"""How often each operation comes, before an episode has made its own mix of them."""
DEVICES = {"ada": 2, "bo": 1, "cy": 0}
_START = 1_893_456_000_000  # the first instant of 2030
_PUSH_ORIGIN = "http://127.0.0.1:1"
_BROWSER_KEYS = json.loads(json.loads((ROOT / "events/register_device.json").read_text())["body"])[
    "keys"
]
_SETTLES_WITHIN = 45 * MINUTE


class Report(NamedTuple):
    done: Counter
    faults: Counter
    digest: str
    """Of all that it left in the table."""
    failure: str | None


def play(seed, number, sabotage=None):
    gc.set_threshold(100_000)  # a fifth of the time otherwise
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(settings, "text", lambda name: _settings().get(f"BELLPULL_{name}", ""))
        if sabotage:
            sabotage(patch)
        run, failure = Episode(Random(f"{seed}/{number}")), None
        run.cloud.take_over(patch)
        try:
            run.tasks.run(run.live)
        except (Violation, Exception) as error:  # noqa: BLE001 - the plain inbox's are of any kind
            cause = error if isinstance(error, Violation) else repr(error)
            failure = "\n".join([*run.tasks.tell(), f"FAILED: {cause}"])
    left = repr(sorted(run.table.partitions.items()))
    return Report(run.cloud.done, +run.weather.struck, ids.digest(left), failure)


@cache
def _settings():
    urls = {name: f"{_PUSH_ORIGIN}/{queue}" for name, queue in resources.QUEUES.items()}
    return resources.settings("table", urls) | {"BELLPULL_PUSH_ORIGINS": _PUSH_ORIGIN}


class Episode:
    def __init__(self, chance):
        self.chance, self.weather = chance, Weather(chance)
        self.tasks = Tasks(_START + chance.randrange(DAY))
        self.table = SlowTable(self._on_transaction, self._on_stale_read)
        self.cloud = cloud = Cloud(self.tasks, self.weather, self.table)
        self.service, self.messages, self.sends, self.tabs = Service(cloud), {}, [], []
        self.ledgers = {
            it: Ledger(cloud.user(it, role="admin"), self.table, Promises(cloud, self.messages))
            for it in DEVICES
        }
        self.reach = chance.choice([1, 3, 8])
        self._by_partition = {it.partition: it for it in self.ledgers.values()}
        self._readers = [Reader(cloud, it) for it in ("push_events", "request_erasure")]
        self._sequence, self._heard = count(1), set()
        Queues(cloud, self._on_job)
        cloud.services |= {
            "SendEmail": self._on_mail,
            "Push": self._on_push,
            "DescribeEventBus": lambda _: None,
            "PutEvents": self._on_events,
        }

    def new_message(self, **fixed):
        chance, title = self.chance, f"n{len(self.messages)}"
        drawn = fixed or {
            "type": chance.choice(["info", "alert"]),
            "key": chance.choice([None, None, *changes.KEYS]),
            "send_email": chance.random() < 0.4,
            "send_push": chance.random() < 0.7,
            "critical": chance.random() < 0.15,
        }
        self.messages[title] = Message(title, **drawn)
        return self.messages[title]

    def live(self):
        self._set_up()
        chance, rounds = self.chance, self.chance.choice([1, 2, 5])
        for _ in range(rounds):
            weights = [it * chance.choice([0, 1, 1, 1, 4]) for it in USUAL.values()]
            weights[0] = weights[0] or 4
            steps = iter(chance.choices(list(USUAL), weights, k=STEPS // rounds))
            pace = chance.choice([10, 100, SECOND, 10 * SECOND, 5 * MINUTE])
            self.weather.is_calm = False
            for ledger in self.ledgers.values():
                with suppress(Unanswered):
                    looks.open_a_tab(self, ledger)
            self.tasks.side_by_side(self._call, [(steps, pace)] * chance.randint(2, 6))
            self._rest(_SETTLES_WITHIN + 15 * MINUTE)
            self.tasks.pause(chance.choice([0, HOUR, DAY]))
        self._rest(3 * DAY)

    def _set_up(self):
        self.weather.is_calm = True
        self.cloud.directory(put=[{"id": it, "email": f"{it}@example.com"} for it in DEVICES])
        self.service.subscribe(sends.TOPIC, *list(DEVICES)[:2])
        for name, ledger in self.ledgers.items():
            for endpoint in (f"{_PUSH_ORIGIN}/{name}/{n}" for n in range(DEVICES[name])):
                body = {"endpoint": endpoint, "keys": _BROWSER_KEYS}
                getcurrent().intent = lambda *_: None
                ledger.user.call("POST", "/devices", body).ok()
                ledger.promises.devices.append(endpoint)
        self.tasks.pause(HOUR)

    def _call(self, share):
        steps, pace = share
        for operation in steps:
            self.tasks.pause(self.weather.up_to(pace))
            [ledger] = self.chance.choices(list(self.ledgers.values()), [6, 2, 1])
            with suppress(Unanswered):
                operation(self, ledger)

    def _rest(self, span):
        """With no new fault, all that is due has to come."""
        self.weather.is_calm = True
        self.tasks.pause(span)
        while any(
            it.moments[-1].settled_at > self.tasks.now - MINUTE for it in self.ledgers.values()
        ):
            self.tasks.pause(MINUTE)
        now = self.tasks.now
        self.tasks.note("checks after a rest")
        for tab in self.tabs:
            tab.listen()
            if tab.socket.is_open:
                tab.check_is_current(now + self.weather.most_skew)
        self.tabs = [it for it in self.tabs if it.socket.is_open]
        for ledger in self.ledgers.values():
            ledger.promises.check_none_is_overdue(ledger, by=_SETTLES_WITHIN)
            for id_, note in ledger.moments[-1].notes.items():
                is_overdue = note.until and note.until < now - _SETTLES_WITHIN
                require(not is_overdue or note.expires_at <= now, id_, "never woke")
        answers = {(user, *it) for user, each in self.ledgers.items() for it in each.answers}
        require(answers == self._heard, "The bus and the answers differ in", answers ^ self._heard)
        for message in self.sends:
            if message.not_before < now - _SETTLES_WITHIN:
                sends.check_is_settled(self, message)
        self._delete_what_has_lapsed()

    def _delete_what_has_lapsed(self):
        lapsed = (self.tasks.now - MINUTE) // SECOND
        for partition, items in self.table.partitions.items():
            for key, item in list(items.items()):
                has_lapsed = "ttl" in item and int(item["ttl"]["N"]) < lapsed
                if has_lapsed and not self.table.is_held((partition, key)):
                    del items[key]

    def _on_transaction(self, changed):
        """Let its items be written one by one, and hold a commit to the plain inbox."""
        tasks, task, first = self.tasks, getcurrent(), next(iter(changed))
        ledger = first[1] == keys.HEAD and self._by_partition.get(first[0])
        head = ledger and inbox_items.to_head(calls.decode(changed[first]))
        most = 2 * SECOND if self.weather.brings("slow_commit") else 10
        if head:
            # The docs' limit: by every clock, it is whole within 5 seconds of its own time.
            most = max(0, min(most, head.clock + IN_FLIGHT - self.weather.most_skew - tasks.now))
        lags = {
            key: self.weather.up_to(self.chance.choice([most, min(most, 10)])) for key in changed
        }
        for key, lag in lags.items():
            tasks.later(lag, self._release, key, changed[key])
        task.busy_until = tasks.now + max(lags.values())
        if not head:
            return
        self.cloud.done["commits"] += 1
        told = [(it.version, str(it.event), *it.ids) for it in head.changes]
        tasks.note("commits for", ledger.user.id, told, {key[1]: it for key, it in lags.items()})
        try:
            intent = self._intent(task.process, head, changed)
            ledger.follow(head, intent, now=tasks.now, settled_at=task.busy_until)
        except Exception as error:
            raise Violation(f"The plain inbox cannot do as the commit did: {error!r}") from error

    def _release(self, key, item):
        if self.table.release(key, item) and item and "counters" in item:
            for reader in self._readers:
                reader.offer(item, next(self._sequence))

    def _on_stale_read(self, key):
        """The worst time for an item's turn is between a read of it and the reader's write."""
        self.weather.struck["stale_read"] += 1
        if self.chance.random() < 0.3:
            self.tasks.later(0, self._release, key, self.table.stored(key))

    def _intent(self, process, head, changed):
        if process.function == "run_timers":
            return Ledger.wake
        if process.function != "deliver_broadcast":
            return process.intent
        has_receipt = any(key.startswith(keys.IDEMPOTENCY_RECORDS) for _, key in changed)
        if not has_receipt and head.changes[-1].event is not EventType.CREATED:
            return lambda ledger, head: ledger.catch_up(head, self.messages)
        send = self.table.stored(keys.send(json.loads(*process.intent)["broadcast_id"]))
        message = self.messages[json.loads(send["message"]["S"])["title"]]
        latest = self.tasks.now + self.weather.most_skew
        return lambda ledger, head: ledger.deliver(head, message, latest)

    def _on_job(self, job):
        if job["kind"] == "push" and job["at"] == job["first_at"]:
            ledger = self._by_partition[job["partition"]]
            ledger.promises.on_push_queued(ledger, job)

    def _on_mail(self, request):
        ledger = self.ledgers[request["Destination"]["ToAddresses"][0].partition("@")[0]]
        ledger.promises.on_mail(ledger, request)

    def _on_push(self, device, push):
        ledger = self.ledgers[device.endpoint.split("/")[-2]]
        ledger.promises.on_push(ledger, device.endpoint, push)

    def _on_events(self, request):
        for told in (json.loads(it["Detail"]) for it in request["Entries"]):
            self._heard.add((told["user_id"], told["payload"]["id"], told["payload"]["answer"]))
        return {"Entries": [{} for _ in request["Entries"]]}
