from bellpull.audience import fan_out
from bellpull.runtime.queues import FanOutJob
from bellpull.runtime.workers import worker
from bellpull.table import sends


@worker(on_giving_up=lambda job: sends.give_up(job["broadcast_id"]))
def handler(job: FanOutJob) -> None:
    """Deliver the latest revision of a send or broadcast to one chunk of its recipients."""
    fan_out.fan_out(job)
