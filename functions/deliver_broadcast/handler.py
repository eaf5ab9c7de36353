from bellpull.audience import fan_out
from bellpull.runtime.queues import FanOutJob
from bellpull.runtime.workers import worker
from bellpull.table import broadcasts


@worker(on_giving_up=lambda job: broadcasts.give_up(job["broadcast_id"]))
def handler(job: FanOutJob) -> None:
    """Bring a broadcast to one share of an organisation's users."""
    fan_out.fan_out(job)
