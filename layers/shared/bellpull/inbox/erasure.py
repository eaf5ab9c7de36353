"""Deleting the items that a clear-all or a user's removal has already hidden."""

from collections.abc import Iterable

from bellpull.model.inbox.state import Erasure
from bellpull.runtime import queues
from bellpull.runtime.queues import EraseJob
from bellpull.table import inboxes
from bellpull.table.stream import HeadRecord

# With one second between rounds, this leaves the user most of the partition's write capacity.
ITEMS_PER_ROUND = 250


def request(records: Iterable[HeadRecord]) -> None:
    """Queue a job for each head that requests erasure.

    Idempotency records survive a clear-all, so that a retried create cannot bring a notification
    back.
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
    """Erase one round of items, and queue another round if there may be more.

    The clear-all watermark never moves back, so a late job is safe.
    """
    erased = inboxes.erase(
        job["partition"], job["floor"], idempotency_records=job["receipts"], most=ITEMS_PER_ROUND
    )
    if erased == ITEMS_PER_ROUND:
        queues.send([job], delay=1)
