from bellpull.channels import outbox
from bellpull.channels.email import broadcasts
from bellpull.runtime.queues import DigestJob, EmailJob
from bellpull.runtime.workers import JobKind, worker
from bellpull.table import sends

_KINDS = {
    "email": JobKind(broadcasts.send, lambda job: sends.give_up(job["broadcast_id"])),
    "digest": JobKind(outbox.check, outbox.give_up),
    "critical": JobKind(outbox.check, outbox.give_up),
}


@worker(on_giving_up=lambda job: _KINDS[job["kind"]].give_up(job))
def handler(job: EmailJob | DigestJob) -> None:
    """Email one user a broadcast, or their unread notifications."""
    _KINDS[job["kind"]].run(job)
