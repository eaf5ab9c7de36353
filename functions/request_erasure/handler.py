from typing import Any

from bellpull.inbox import follow_up
from bellpull.runtime.invocations import invoked
from bellpull.runtime.telemetry import Context
from bellpull.table import stream


@invoked
def handler(event: Any, _context: Context) -> None:
    """Queue the follow-up work of commits: erasure, timers, email, web push and the event bus."""
    follow_up.request([stream.head_record(record) for record in event["Records"]])
