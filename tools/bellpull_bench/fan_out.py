"""One worker doing the whole of a broadcast, as its organisation grows."""

import os
from collections.abc import Iterator

import boto3

from bellpull.audience import broadcasts
from bellpull.model.state import Owner
from bellpull.table import members
from bellpull_bench.rig import Rig
from bellpull_bench.tables import table

# At 4,000 the chunks are nearly as large as they can be.
SIZES = (1000, 4000, 10_000)


def report(rig: Rig) -> None:
    columns = ["Members", "Calls", "Calls a member", "Peak MB", "Members a second"]
    table(columns, _rows(rig))


def _rows(rig: Rig) -> Iterator[list[object]]:
    for size in SIZES:
        rig.new_table()
        boto3.client("sqs").purge_queue(QueueUrl=os.environ["BELLPULL_FAN_OUT_QUEUE"])
        for number in range(size):
            members.save("acme", ("user", f"usr_{number}"), {})
        news = broadcasts.BroadcastDraft(title="Maintenance", body="Tonight")
        started = broadcasts.start(Owner("acme", "usr_0"), news, None)["broadcast"]
        found = rig.run("drain", {"mode": "usage", "event": {}})
        ended = broadcasts.report("acme", started["id"])["broadcast"]
        if (ended["status"], ended["delivered"]) != ("done", size):
            raise RuntimeError(ended)
        yield [size, found["calls"], found["calls"] / size, found["mb"], 1000 * size / found["ms"]]
