from bellpull.inbox.changing import Inbox
from bellpull.model import rules
from bellpull.model.inputs import Addressed, Id
from bellpull.runtime.invocations import invoked
from bellpull.runtime.telemetry import Context


class Retraction(Addressed):
    """A notification that a service takes back."""

    id: Id


@invoked
def handler(payload: object, _context: Context) -> dict[str, bool]:
    """Delete a notification for good, from the trash too."""
    retraction = Retraction.parse(payload)
    return {"retracted": bool(Inbox(retraction.owner).edit_many([retraction.id], rules.DESTROY))}
