"""The one timer: run this job at that time.

A timer is only a hint. Its job reads the table and decides, so one that comes twice, late or for
nothing does no harm, and none is ever cancelled.

Every timer goes through one queue. Its worker hands a job that is far off to EventBridge Scheduler,
which gives it back a little early, and SQS's delay then brings it to the second.
"""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import wraps

from botocore.exceptions import ClientError

from bellpull.model import ids
from bellpull.model.times import MINUTE, SECOND, to_text
from bellpull.runtime import aws, clock, queues, settings
from bellpull.runtime.queues import TimedJob

LONGEST_DELAY = 15 * MINUTE
# Scheduler keeps a time to within a minute.
_HANDED_BACK = 3 * MINUTE


def set_all(jobs: Iterable[TimedJob]) -> None:
    """Have each job run at its `at`, and never before."""
    by_delay = defaultdict(list)
    for job in jobs:
        wait = job["at"] - clock.now()
        by_delay[math.ceil(wait / SECOND) if 0 < wait <= LONGEST_DELAY else 0].append(job)
    for delay, alike in by_delay.items():
        queues.send(alike, delay=delay)


def when_due(work: Callable[[TimedJob], None]) -> Callable[[TimedJob], None]:
    """Make the queue's worker of a function that is to see only jobs whose time has come."""

    @wraps(work)
    def run(job: TimedJob) -> None:
        wait = job["at"] - clock.now()
        if wait > LONGEST_DELAY:
            _schedule(job)
        elif wait > 0:
            set_all([job])
        else:
            work(job)

    return run


def _schedule(job: TimedJob) -> None:
    try:
        aws.client("scheduler").create_schedule(
            Name=ids.digest(job),
            GroupName=settings.text("SCHEDULE_GROUP"),
            ScheduleExpression=f"at({to_text(job['at'] - _HANDED_BACK).partition('.')[0]})",
            FlexibleTimeWindow={"Mode": "OFF"},
            ActionAfterCompletion="DELETE",
            Target={
                "Arn": settings.text("TIMER_QUEUE_ARN"),
                "RoleArn": settings.text("SCHEDULER_ROLE"),
                "Input": json.dumps(job),
                "DeadLetterConfig": {"Arn": settings.text("FAILURE_QUEUE_ARN")},
            },
        )
    except ClientError as error:
        # The name stands for the job, so a conflict is this same timer, already set.
        if error.response["Error"]["Code"] != "ConflictException":
            raise
