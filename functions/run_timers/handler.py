from bellpull.audience import fan_out
from bellpull.channels import outbox
from bellpull.channels.push import planning
from bellpull.inbox import waking
from bellpull.runtime import timers
from bellpull.runtime.queues import TimedJob
from bellpull.runtime.workers import JobKind, worker
from bellpull.table import sends

_KINDS = {
    "wake": JobKind(waking.wake),
    "start": JobKind(
        lambda job: fan_out.begin(job["broadcast_id"]),
        lambda job: sends.give_up(job["broadcast_id"]),
    ),
    "lane": JobKind(outbox.on_timer, outbox.give_up),
    "push_later": JobKind(planning.retry, planning.give_up),
}


@worker(on_giving_up=lambda job: _KINDS[job["kind"]].give_up(job))
@timers.when_due
def handler(job: TimedJob) -> None:
    """Run a timer's job once it is due."""
    _KINDS[job["kind"]].run(job)
