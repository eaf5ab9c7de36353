from bellpull.audience import sending
from bellpull.inbox.changing import Inbox
from bellpull.model.api.updates import Update
from bellpull.model.inbox import rules
from bellpull.runtime import settings
from bellpull.runtime.invocations import invoked
from bellpull.runtime.telemetry import Context


@invoked
def handler(payload: object, _context: Context) -> dict[str, bool]:
    """Silently update one notification in place, or every notification of a send."""
    it = Update.parse(payload)
    fields = it.fields(settings.listed("LINK_SCHEMES"))
    if it.send_id:
        updated = sending.update(it.org_id, it.send_id, fields, read=it.read, sequence=it.sequence)
    else:
        edit = rules.update(fields, read=it.read, sequence=it.sequence)
        updated = Inbox(it.owner).edit_sent(edit, first_id=it.id, key=it.key)
    return {"updated": updated}
