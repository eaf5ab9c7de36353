"""Timers: the one mechanism that runs a job at a given time.

A timer is only a hint. Its job reads the table and decides what to do, so a duplicate, late or
unnecessary timer does no harm, and no timer is ever cancelled.

Every timer goes through one queue. That queue's worker passes a job that is far in the future to
EventBridge Scheduler, which returns it a little early. An SQS delay then times it to the second.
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
# Scheduler is only accurate to a minute, so it returns a job this much early.
_EARLY_BY = 3 * MINUTE


def set_all(jobs: Iterable[TimedJob]) -> None:
    """Schedule each job to run at its `at`, and never earlier."""
    by_delay = defaultdict(list)
    for job in jobs:
        wait = job["at"] - clock.now()
        by_delay[math.ceil(wait / SECOND) if 0 < wait <= LONGEST_DELAY else 0].append(job)
    for delay, group in by_delay.items():
        queues.send(group, delay=delay)


def when_due(work: Callable[[TimedJob], None]) -> Callable[[TimedJob], None]:
    """Wrap the timer queue's worker, so that it receives only jobs that are due."""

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
            ScheduleExpression=f"at({to_text(job['at'] - _EARLY_BY).partition('.')[0]})",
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
        # The name is a hash of the job, so a conflict means that this timer is already set.
        if error.response["Error"]["Code"] != "ConflictException":
            raise
