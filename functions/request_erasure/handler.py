from typing import Any

from bellpull.inbox import follow_up
from bellpull.runtime.invocations import invoked
from bellpull.runtime.telemetry import Context
from bellpull.table import stream


@invoked
def handler(event: Any, _context: Context) -> None:
    """Queue the work that commits call for: erasure, timers, mail, web push and the event bus."""
    follow_up.request([stream.head_record(record) for record in event["Records"]])
