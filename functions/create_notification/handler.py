from collections.abc import Mapping

from bellpull.inbox import creation
from bellpull.model.api.drafts import Draft, Drafts
from bellpull.model.api.inputs import Id, Input
from bellpull.runtime.invocations import invoked
from bellpull.runtime.telemetry import Context


class Call(Input):
    """An invocation. A replay of a failed one sets `replay_of` to avoid creating duplicates."""

    replay_of: Id | None = None


class One(Draft, Call):
    """An invocation with one notification."""


class Many(Drafts, Call):
    """An invocation with a batch of notifications."""


@invoked
def handler(payload: object, context: Context) -> Mapping[str, object]:
    """Create one notification or a batch, from a service's payload or an EventBridge event."""
    match payload:
        case {"detail-type": _, "id": str(event_id), "detail": detail}:
            # EventBridge can deliver an event twice, each time in a new invocation.
            return _create(detail, f"event:{event_id}")
    return _create(payload, context.aws_request_id)


def _create(payload: object, default_id: str) -> Mapping[str, object]:
    is_batch = isinstance(payload, dict) and "notifications" in payload
    call = Many.parse(payload) if is_batch else One.parse(payload)
    invocation_id = call.replay_of or default_id
    if isinstance(call, Many):
        return {"results": creation.create_many(call.notifications, invocation_id=invocation_id)}
    return creation.create_one(call, invocation_id=invocation_id)
