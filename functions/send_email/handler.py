from bellpull.channels import outbox
from bellpull.channels.email import broadcasts, digests
from bellpull.runtime.queues import DigestJob, EmailJob
from bellpull.runtime.workers import worker
from bellpull.table import sends


def give_up(job: EmailJob | DigestJob) -> None:
    """Have what was not mailed say so."""
    if job["kind"] == "email":
        sends.give_up(job["broadcast_id"])
    else:
        outbox.give_up(job)


@worker(on_giving_up=give_up)
def handler(job: EmailJob | DigestJob) -> None:
    """Mail one user a broadcast, or what they have left unread."""
    if job["kind"] == "email":
        broadcasts.send(job)
    else:
        digests.send(job)
