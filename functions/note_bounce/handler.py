from typing import Any

from bellpull.channels.email import bounces
from bellpull.runtime.invocations import invoked
from bellpull.runtime.telemetry import Context


@invoked
def handler(event: Any, _context: Context) -> dict[str, int]:
    """Block email to an address for which SES reports a hard bounce or a complaint."""
    return {"blocked": bounces.note(event["detail"])}
