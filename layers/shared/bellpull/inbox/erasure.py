"""Deleting the items that a clear-all or a removal has already made invisible."""

from collections.abc import Iterable

from bellpull.model.inbox.state import Erasure
from bellpull.runtime import queues
from bellpull.runtime.queues import EraseJob
from bellpull.table import inboxes
from bellpull.table.stream import HeadRecord

# With a second between rounds, this leaves most of the partition's write rate to its user.
ITEMS_PER_ROUND = 250


def request(records: Iterable[HeadRecord]) -> None:
    """Queue a job for each head that asks for the eraser.

    Receipts outlast a clear-all, so that a retried create cannot bring a notification back.
    """
    queues.send(
        EraseJob(
            kind="erase",
            partition=record.partition,
            floor=record.head.watermark,
            receipts=record.head.erasure is Erasure.REMOVED,
        )
        for record in records
        if record.head.erasure
    )


def erase(job: EraseJob) -> None:
    """Do one round, and queue the next if there may be more. A floor never sinks."""
    erased = inboxes.erase(
        job["partition"], job["floor"], idempotency_records=job["receipts"], most=ITEMS_PER_ROUND
    )
    if erased == ITEMS_PER_ROUND:
        queues.send([job], delay=1)
