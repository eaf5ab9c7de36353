from bellpull.inbox import audit
from bellpull.model.api.inputs import Addressed, Flag
from bellpull.runtime.invocations import invoked
from bellpull.runtime.telemetry import Context


class Check(Addressed):
    """An inbox to recount."""

    repair: Flag = False


@invoked
def handler(payload: object, _context: Context) -> audit.Findings:
    """Compare an inbox's counters with its items, and repair them if requested."""
    check = Check.parse(payload)
    return audit.check(check.owner, repair=check.repair)
