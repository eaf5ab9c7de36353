from bellpull.audience import directory
from bellpull.runtime.invocations import invoked
from bellpull.runtime.telemetry import Context


@invoked
def handler(payload: object, _context: Context) -> dict[str, int]:
    """Add, change and remove an organisation's users and agents."""
    return directory.apply(directory.Changes.parse(payload))
