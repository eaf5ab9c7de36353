from typing import Any

from bellpull.inbox import erasure
from bellpull.runtime.invocations import invoked
from bellpull.runtime.telemetry import Context
from bellpull.table import stream


@invoked
def handler(event: Any, _context: Context) -> None:
    """Queue the eraser for each inbox that was cleared. The stream makes sure that it happens."""
    erasure.request(map(stream.head_record, event["Records"]))
