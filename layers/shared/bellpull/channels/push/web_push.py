"""Sending one push to one device, with retries."""

from http import HTTPStatus

from bellpull.channels.push import payloads, planning, protocol
from bellpull.inbox import eligibility
from bellpull.inbox.changing import Inbox
from bellpull.inbox.rendering import Renderer
from bellpull.model.delivery.devices import Device, allowed_address
from bellpull.model.delivery.records import Delivery, DeliveryStatus
from bellpull.model.inbox import delivery_rules as rules
from bellpull.model.inbox.state import Entry, Head, Owner
from bellpull.model.times import DAY, MINUTE, SECOND
from bellpull.runtime import clock, settings, telemetry, timers
from bellpull.runtime.queues import PushJob
from bellpull.table import deliveries, devices, inboxes

TRIED_FOR = DAY
_MAX_TTL = 3 * DAY
_PAUSES = (5 * SECOND, 15 * MINUTE)
# No response, a timeout, throttling (406 from Windows' push service), or a server error.
_TRANSIENT_STATUSES = (None, 406, 408, 429, *range(500, 600))


def send(job: PushJob) -> None:
    """Send a push, unless this device has already received it.

    An attempt may run late, so each one checks again whether the push should be sent.
    """
    partition = job["partition"]
    owner = inboxes.read_owner(partition)
    delivery = deliveries.read(partition, "push", [job["dispatch"]]).get(job["dispatch"])
    if owner is None or delivery is None or job["device"] in delivery.pushed_to:
        return
    outcome = _attempt(owner, delivery, job)
    if not isinstance(outcome, DeliveryStatus):
        timers.set_all([job | {"kind": "push_later", "at": outcome}])
        outcome = DeliveryStatus("waiting", "queued")
    planning.record(job, outcome)


def _attempt(owner: Owner, delivery: Delivery, job: PushJob) -> DeliveryStatus | int:
    """Return the delivery status, or the instant at which to try again."""
    head, entries = Inbox(owner).read(lambda it: (it, inboxes.read_visible(owner, it, job["rows"])))
    own = devices.read(job["partition"], [it for it in head.devices if it == job["device"]])
    if not own:
        return DeliveryStatus.skipped("no_device")
    reasons = [rules.skip_reason(head, delivery, it) for it in entries]
    unread = [it for it, reason in zip(entries, reasons, strict=True) if not reason]
    if not unread:
        reasons += [it.reason for it in eligibility.decide(owner, [] if entries else [delivery])]
        return DeliveryStatus.skipped(next(filter(None, reasons), "replaced"))
    allowed_at = rules.after_quiet_hours(head.preferences, head.clock)
    if allowed_at > head.clock and not delivery.queue.is_critical:
        # Check again before then: a change of quiet hours reschedules only pending deliveries.
        return min(allowed_at, head.clock + timers.LONGEST_DELAY)
    count = job["count"] - len(job["rows"]) + len(unread)
    response = _post(owner, head, own[0], unread, count, urgent=delivery.queue.is_critical)
    return _conclude(owner, job, response)


def _post(
    owner: Owner, head: Head, device: Device, entries: list[Entry], count: int, *, urgent: bool
) -> protocol.PushResponse:
    # The stack's origins may have changed since the device was registered.
    if (address := allowed_address(device.endpoint, settings.listed("PUSH_ORIGINS"))) is None:
        return protocol.PushResponse(HTTPStatus.FORBIDDEN)
    shown = Renderer(owner, head).render(entries[: payloads.MAX_LISTED])
    lifetime = min(_MAX_TTL, max(it.expires_at for it in entries) - head.clock)
    headers = {
        # Windows' push service rejects a TTL of 0.
        "TTL": str(max(1, lifetime // SECOND)),
        "Topic": payloads.tag(owner, shown[0], count),
        "Urgency": "high" if urgent else "normal",
    }
    message = payloads.message(owner, shown, count, head.unread_count)
    return protocol.post(address, device, message, headers)


def _conclude(owner: Owner, job: PushJob, response: protocol.PushResponse) -> DeliveryStatus | int:
    status, now = response.status, clock.now()
    if status and HTTPStatus.OK <= status < HTTPStatus.MULTIPLE_CHOICES:
        return DeliveryStatus("sent")
    if status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
        Inbox(owner).change_devices(without=job["device"])
        return DeliveryStatus.skipped("no_device")
    telemetry.logger.warning("A push was not taken", status=status, device_id=job["device"])
    if status not in _TRANSIENT_STATUSES:
        return DeliveryStatus("failed", "refused")
    # Pausing for as long as the total wait so far doubles that wait with each attempt.
    shortest, longest = _PAUSES
    at = max(response.retry_at, now + min(max(now - job["first_at"], shortest), longest))
    return at if at <= job["first_at"] + TRIED_FOR else DeliveryStatus("failed", "gave_up")
