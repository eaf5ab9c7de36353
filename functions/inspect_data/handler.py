from collections.abc import Mapping

from bellpull.audience import inspection
from bellpull.runtime.invocations import invoked
from bellpull.runtime.telemetry import Context


@invoked
def handler(payload: object, _context: Context) -> Mapping[str, object]:
    """Return an inbox, the members of the directory or of a topic, a send, or a delivery."""
    return inspection.show(payload)
