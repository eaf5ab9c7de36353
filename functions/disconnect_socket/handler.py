from typing import Any

from bellpull.runtime.invocations import invoked
from bellpull.runtime.telemetry import Context
from bellpull.table import sockets


@invoked
def handler(event: Any, _context: Context) -> dict[str, int]:
    """Delete a socket's item. If this is never invoked, the next live event or the TTL does it."""
    if socket := sockets.read(event["requestContext"]["connectionId"]):
        sockets.delete(socket)
    return {"statusCode": 200}
