from bellpull.channels.push import planning, web_push
from bellpull.runtime.queues import PushJob
from bellpull.runtime.workers import worker


@worker(on_giving_up=planning.give_up, side_by_side=True)
def handler(job: PushJob) -> None:
    """Send one push message to one device."""
    web_push.send(job)
