from bellpull.audience import sending
from bellpull.inbox.changing import Inbox
from bellpull.model.api.updates import Target
from bellpull.model.inbox import rules
from bellpull.runtime.invocations import invoked
from bellpull.runtime.telemetry import Context


@invoked
def handler(payload: object, _context: Context) -> dict[str, object]:
    """Permanently delete a notification from any folder, or retract a send from all recipients."""
    sent = Target.parse(payload)
    if sent.send_id:
        retracted, status = sending.retract(sent.org_id, sent.send_id)
        return {"retracted": retracted, "status": status}
    return {"retracted": Inbox(sent.owner).edit_sent(rules.DESTROY, first_id=sent.id, key=sent.key)}
