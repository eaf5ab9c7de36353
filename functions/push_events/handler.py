from typing import Any

from bellpull.runtime.invocations import invoked
from bellpull.runtime.telemetry import Context
from bellpull.sockets import relay
from bellpull.table import stream


@invoked
def handler(event: Any, _context: Context) -> dict[str, Any]:
    """Relay each change of an inbox's head to the user's sockets."""
    failed = relay.send_events([stream.head_record(record) for record in event["Records"]])
    return {"batchItemFailures": [{"itemIdentifier": record.sequence} for record in failed]}
