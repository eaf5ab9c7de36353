"""Each kind of fault at each AWS call of each operation, background work included.

The caller sends again whatever was not acknowledged. The outcome has to be that of a clean run.
"""

from operator import itemgetter
from uuid import uuid4

import pytest

from bellpull.model.errors import Unavailable
from bellpull.model.times import HOUR, MINUTE, to_text
from bellpull.runtime import secret_keys
from tests.harness import policies, wire
from tests.harness.sending import Service
from tests.harness.world import Socket
from tests.proof.faults import (
    StaleReads,
    conflict,
    death_after,
    death_before,
    lost_reply,
    throttling,
    unprocessed,
)

SDK_ATTEMPTS = 3

aside = itemgetter("archived_at", "snoozed_until", "woken_from")


# How many attempts in a row each fault strikes: once, or so that the SDK gives up.
FAULTS = [
    (throttling, SDK_ATTEMPTS),
    (conflict, SDK_ATTEMPTS),
    (unprocessed, 2),
    (lost_reply, 1),
    (lost_reply, SDK_ATTEMPTS),
    (death_before, 1),
    (death_after, 1),
]


class Run:
    """A new organisation whose user has a socket, a mail address and three notifications."""

    def __init__(self, world):
        world.wire.fault = None
        self.world, self.user = world, world.user("ada", uuid4().hex, role="admin")
        self.address = f"{self.user.org_id}@example.com"
        self.change_directory(put=[{"id": "ada", "email": self.address}])
        fields = {"actor_id": "ada", "buttons": [{"id": "yes", "label": "Yes"}]}
        self.ids = [self.user.send(str(n), key=n, **fields)["id"] for n in range(3)]
        self.user.call("DELETE", f"/{self.ids[0]}").ok()
        world.stream()
        self.socket, self.broadcast, self.until = self.user.socket(), None, None
        self.service, self.sent = Service(world, self.user.org_id), None
        secret_keys._cache.clear()  # so that fetching a secret is a call of every run

    def change_directory(self, **changes):
        self.world.directory(org_id=self.user.org_id, **changes)

    def http(self, method, path="", body=None):
        reply = self.user.call(method, path, body, headers={"Idempotency-Key": "k"})
        if reply.status == 503:
            raise Unavailable
        # What an unacknowledged request has already deleted is not found the second time.
        assert reply.status < 300 or (method, reply.status) == ("DELETE", 404), reply.text
        return reply.json

    def invoke(self, function, payload):
        self.world.invoke(function, payload, request_id=self.user.org_id)

    def start_broadcast(self):
        body = {"title": "News", "body": "For all", "send_email": True}
        self.broadcast = self.http("POST", "/broadcast", body)["broadcast"]["id"]

    def snooze(self):
        self.until = self.until or to_text(self.world.now + HOUR)
        self.http("POST", f"/{self.ids[1]}/snooze", {"until": self.until})

    def send_to_a_topic(self):
        self.service.subscribe("t", "ada")
        self.sent = self.service.send("t", key=1, request_id=self.user.org_id)

    def schedule(self):
        self.until = self.until or to_text(self.world.now + HOUR)
        self.sent = self.service.send(["ada"], send_at=self.until, request_id=self.user.org_id)

    def deliver_unharmed(self):
        if not self.sent:
            fault, self.world.wire.fault = self.world.wire.fault, None
            self.sent = self.service.send(["ada"])
            self.world.work()
            self.world.stream()
            self.world.wire.fault = fault
        return self.sent

    def open_socket(self):
        self.socket = Socket(self.world)
        connected = self.socket.connect(self.http("POST", "/socket-ticket")["url"]) == 200
        if not connected or self.socket.say({"type": "subscribe"})["type"] != "subscribed":
            raise Unavailable

    def outcome(self):
        self.world.wire.fault = None
        user = self.user
        user.send("Is the socket alive?")
        listed = user.list(view="all", include_deleted=True)
        found = self.world.invoke("check_inbox", {"org_id": user.org_id, "user_id": user.id})
        report = self.broadcast and self.http("GET", f"/broadcast/{self.broadcast}")["broadcast"]
        return {
            "inbox": [(it["title"], it["is_read"], bool(it["deleted_at"])) for it in listed],
            "details": [
                (it["progress"], it["answer"], it["group"], it["is_seen"], *map(bool, aside(it)))
                for it in listed
            ],
            "answers": {
                it["payload"]["answer"] for it in self.world.wire.bus if it["org_id"] == user.org_id
            },
            "count": user.count(),
            "sound": found["consistent"] and not (found["unerased"] or found["unpublished"]),
            "broadcast": report and (report["status"], report["delivered"], report["emailed"]),
            "send": self.sent and self.service.standing(self.sent),
            "topics": self.http("GET", "/topics")["topics"],
            "mails": sum(self.address in str(it["Destination"]) for it in self.world.wire.mail),
            "events": {it["version"]: it["type"] for it in self.socket.events() if "payload" in it},
            "open": self.socket.is_open,
        }


OPERATIONS = {
    "create": lambda run: run.invoke("create_notification", run.user.draft(actor_id="ada")),
    "create a batch": lambda run: run.invoke(
        "create_notification",
        {"notifications": [run.user.draft("A"), run.user.draft("B", idempotency_key="k")]},
    ),
    "post": lambda run: run.http("POST", body={"title": "Own"}),
    "list": lambda run: run.http("GET"),
    "mark read": lambda run: run.http("POST", f"/{run.ids[1]}/read"),
    "read-all": lambda run: run.http("POST", "/read-all", {"through": run.ids[1]}),
    "bulk delete": lambda run: run.http("POST", "/bulk-delete", {"notification_ids": run.ids}),
    "restore": lambda run: run.http("POST", f"/{run.ids[0]}/restore"),
    "purge": lambda run: run.http("DELETE", f"/{run.ids[0]}/purge"),
    "empty the trash": lambda run: run.http("POST", "/empty-trash"),
    "clear-all": lambda run: run.http("DELETE"),
    "remove a user": lambda run: run.change_directory(remove=[{"id": "ada"}]),
    "open a socket": Run.open_socket,
    "broadcast": Run.start_broadcast,
    "replace": lambda run: run.invoke("create_notification", run.user.draft(key=1, actor_id="bo")),
    "update": lambda run: run.user.update(key=1, set={"progress": 40}, read=True, sequence=1),
    "answer": lambda run: run.http("POST", f"/{run.ids[1]}/answer", {"button": "yes"}),
    "seen": lambda run: run.http("POST", "/seen"),
    "archive": lambda run: run.http("POST", f"/{run.ids[1]}/archive"),
    "snooze and wake": Run.snooze,
    "subscribe and send": Run.send_to_a_topic,
    "schedule a send": Run.schedule,
    "update a send": lambda run: run.service.update(
        run.deliver_unharmed(), set={"progress": 40}, sequence=1
    ),
    "withdraw a send": lambda run: run.service.retract(run.deliver_unharmed()),
}


def site_of(world, call):
    """Where in the code a call is made: the function, the operation and the kinds of record."""
    needs = policies.needs(call.service, call.operation, call.request)
    kinds = {(partition or "").partition("#")[0] for *_, partition in needs}
    return world.running[-1], call.operation, *sorted(kinds)


def play(world, operation, fault):
    run = Run(world)
    world.wire.fault = fault
    for _ in range(5):
        try:
            operation(run)
            break
        except (Unavailable, wire.Death):
            continue
    else:
        pytest.fail("It was never acknowledged")
    world.settle()
    if run.until:
        world.wait(HOUR + MINUTE)
    return run.outcome()


@pytest.mark.slow
@pytest.mark.parametrize("name", OPERATIONS)
def test_no_fault_loses_or_doubles_anything(world, name):
    sites = {}
    clean = play(
        world, OPERATIONS[name], lambda call: sites.setdefault(site_of(world, call), call) and None
    )
    assert clean["sound"]
    for site, sample in sites.items():
        for fault, times in FAULTS:
            if fault in (conflict, unprocessed) and not fault(sample):
                continue
            struck = []

            def strike(call, site=site, fault=fault, times=times, struck=struck):
                if site_of(world, call) == site and len(struck) < times:
                    struck.append(call)
                    return fault(call)
                return None

            outcome = play(world, OPERATIONS[name], strike)
            assert struck
            assert outcome == clean | leeway(outcome, clean, site, fault), (site, fault, times)


@pytest.mark.parametrize("name", OPERATIONS)
def test_reads_that_lag_behind_each_commit_change_no_outcome(world, name):
    stale = StaleReads(world, reads=4)
    assert play(world, OPERATIONS[name], stale) == play(world, OPERATIONS[name], None)


def leeway(outcome, clean, site, fault):
    """The two ways in which a fault may show, both of which the docs state."""
    allowed = {}
    if site[1] == "PostToConnection" and not outcome["open"]:
        # A socket that may have missed an event is closed, and its client reloads.
        allowed |= {"open": False, "events": outcome["events"]}
    sent_unrecorded = (site[1] == "SendEmail" and fault in (lost_reply, death_after)) or (
        site[:2] == ("send_email", "TransactWriteItems") and fault is not death_after
    )
    if sent_unrecorded and outcome["mails"] > clean["mails"]:
        allowed["mails"] = outcome["mails"]
    return allowed
