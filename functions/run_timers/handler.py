from bellpull.audience import fan_out
from bellpull.channels import outbox
from bellpull.channels.email import digests
from bellpull.channels.push import planning
from bellpull.inbox import waking
from bellpull.model.delivery.records import DeliveryQueue
from bellpull.runtime import queues, timers
from bellpull.runtime.queues import TimedJob
from bellpull.runtime.workers import worker
from bellpull.table import sends


def give_up(job: TimedJob) -> None:
    """Have what was not started or sent say so."""
    if job["kind"] == "start":
        sends.give_up(job["broadcast_id"])
    elif job["kind"] == "lane":
        outbox.give_up(job)
    elif job["kind"] != "wake":
        planning.give_up(job)


@worker(on_giving_up=give_up)
@timers.when_due
def handler(job: TimedJob) -> None:
    """Do a job whose time has come, or pass it to its own workers."""
    if job["kind"] == "start":
        fan_out.begin(job["broadcast_id"])
    elif job["kind"] == "wake":
        waking.wake(job)
    elif job["kind"] != "lane":
        queues.send([job | {"kind": "push"}])
    elif DeliveryQueue(job["lane"]).channel == "email":
        digests.request(job)
    else:
        planning.plan(job)
