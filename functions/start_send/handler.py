from bellpull.audience import service_sends
from bellpull.model.api.inputs import Id
from bellpull.runtime.invocations import invoked
from bellpull.runtime.telemetry import Context


class Call(service_sends.SendDraft):
    """An invocation. A replay of a failed one sets `replay_of` to avoid creating duplicates."""

    replay_of: Id | None = None


@invoked
def handler(payload: object, context: Context) -> service_sends.Report:
    """Send a notification to a list of users, a topic or everyone, now or at a scheduled time."""
    call = Call.parse(payload)
    return service_sends.start(call, invocation_id=call.replay_of or context.aws_request_id)
