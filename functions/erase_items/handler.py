from bellpull.inbox import erasure
from bellpull.runtime.queues import EraseJob
from bellpull.runtime.workers import worker


@worker()
def handler(job: EraseJob) -> None:
    """Delete some of an inbox's cleared items."""
    erasure.erase(job)
