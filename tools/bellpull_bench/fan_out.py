"""One worker doing the whole of a send, and then of its update, as its audience grows."""

import os
from collections.abc import Iterator

import boto3

from bellpull.audience import sending, service_sends, topics
from bellpull.model.inbox.batches import batches
from bellpull.table import members
from bellpull_bench.rig import Rig
from bellpull_bench.tables import table
from bellpull_dev import seeding

SIZES = (50, 1000, 10_000)
_ORG = "acme"


def report(rig: Rig) -> None:
    columns = ["Work", "Recipients", "Calls", "Calls each", "Units each", "Peak MB", "A second"]
    table(columns, (row for size in SIZES for row in _rows(rig, size)))


def _rows(rig: Rig, size: int) -> Iterator[list[object]]:
    rig.new_table()
    for queue in ("FAN_OUT", "BULK"):
        boto3.client("sqs").purge_queue(QueueUrl=os.environ[f"BELLPULL_{queue}_QUEUE"])
    users = [f"usr_{number}" for number in range(size)]
    for user in users:
        members.save(_ORG, ("user", user), {})
    for batch in batches(users, topics.MAX_USERS):
        topics.apply(topics.Membership(action="subscribe", org_id=_ORG, topic="t", user_ids=batch))

    def drained(name: str) -> list[object]:
        found = rig.run("drain", {"mode": "usage", "event": {}})
        each = (found["calls"] / size, found["units"] / size)
        return [name, size, found["calls"], *each, found["mb"], 1000 * size / found["ms"]]

    listed = [{"users": users}] if size <= service_sends.MAX_USERS else []
    for to in ({"everyone": True}, *listed, {"topic": "t"}):
        draft = service_sends.SendDraft.parse(seeding.ordinary(1) | {"org_id": _ORG, "to": to})
        sent = service_sends.start(draft, invocation_id=draft.to.kind)["send"]["id"]
        yield drained(f"to {draft.to.kind}")
        ended = service_sends.report(_ORG, sent)["send"]
        if (ended["status"], ended["delivered"]) != ("done", size):
            raise RuntimeError(ended)
    sending.update(_ORG, sent, {"progress": 100}, read=True, sequence=None)
    yield drained("an update")
