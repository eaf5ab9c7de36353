from bellpull.channels import digests, lanes, mail
from bellpull.runtime.queues import DigestJob, EmailJob
from bellpull.runtime.workers import worker
from bellpull.table import sends


def give_up(job: EmailJob | DigestJob) -> None:
    """Have what was not mailed say so."""
    if job["kind"] == "digest":
        lanes.give_up(job)
    else:
        sends.give_up(job["broadcast_id"])


@worker(on_giving_up=give_up)
def handler(job: EmailJob | DigestJob) -> None:
    """Mail one user a broadcast, or what they have left unread."""
    if job["kind"] == "digest":
        digests.send(job)
    else:
        mail.send(job)
