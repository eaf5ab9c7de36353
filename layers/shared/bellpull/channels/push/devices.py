"""Registering and listing a user's push devices."""

import binascii
from base64 import b64decode
from typing import Annotated, Any

from pydantic import AfterValidator, Field
from typing_extensions import TypedDict

from bellpull.inbox.changing import Inbox
from bellpull.model.api.inputs import Input
from bellpull.model.delivery.devices import MAX_ENDPOINT, Device, address_of, allowed_address
from bellpull.model.errors import Problem, ValidationFailed
from bellpull.model.inbox.state import Owner
from bellpull.model.times import to_text
from bellpull.runtime import clock, settings
from bellpull.table import devices, keys

# The curve P-256: y² = x³ - 3x + b. Checking the equation here avoids importing `cryptography`.
_PRIME = 2**256 - 2**224 + 2**192 + 2**96 - 1
_B = 0x5AC635D8AA3A93E7B3EBBD55769886BC651D06B0CC53B0F63BCE3C3E27D2604B
_AUTH_BYTES = 16


def _decoded(text: str) -> bytes:
    bare = text.rstrip("=")
    try:
        return b64decode(bare + "=" * (-len(bare) % 4), altchars="-_", validate=True)
    except (binascii.Error, ValueError):
        raise ValueError("must be in base64url") from None


def _public_key(text: str) -> str:
    point = _decoded(text)
    x, y = int.from_bytes(point[1:33]), int.from_bytes(point[33:])
    if (
        (len(point), point[:1]) != (65, b"\4")
        or max(x, y) >= _PRIME
        or (x**3 - 3 * x + _B - y**2) % _PRIME
    ):
        raise ValueError("must be a P-256 public key, uncompressed")
    return text


def _auth(text: str) -> str:
    if len(_decoded(text)) != _AUTH_BYTES:
        raise ValueError(f"must be a secret of {_AUTH_BYTES} bytes")
    return text


class SubscriptionKeys(Input):
    """The keys that a push to this device is encrypted with, in base64url."""

    p256dh: Annotated[str, AfterValidator(_public_key)]
    auth: Annotated[str, AfterValidator(_auth)]


class PushSubscription(Input):
    """A browser's `PushSubscription`, as its `toJSON` returns it."""

    endpoint: Annotated[str, Field(max_length=MAX_ENDPOINT)]
    keys: SubscriptionKeys
    expiration_time: Any = None
    """Ignored, because the push service reports when a subscription has ended."""


class ShownDevice(TypedDict):
    """A device. `service` is the host of its push service. The full endpoint is never returned."""

    id: str
    service: str
    created_at: str


class Registered(TypedDict):
    """The device that is now registered to the caller."""

    device: ShownDevice


class Devices(TypedDict):
    """The caller's devices, oldest first, and the `applicationServerKey` to subscribe with."""

    public_key: str
    devices: list[ShownDevice]


def register(owner: Owner, subscription: PushSubscription) -> Registered:
    """Register a device to this user, even if it belonged to another user."""
    endpoint, secrets = subscription.endpoint, subscription.keys
    if address_of(endpoint) is None:
        raise ValidationFailed(Problem("endpoint", "must be the URL that the browser gave"))
    if allowed_address(endpoint, settings.listed("PUSH_ORIGINS")) is None:
        problem = "must be at a known push service over https, or at one of the stack's PushOrigins"
        raise ValidationFailed(Problem("endpoint", problem))
    device = Device(endpoint, _decoded(secrets.p256dh), _decoded(secrets.auth), clock.now())
    Inbox(owner).change_devices(new=device)
    return {"device": _shown(device)}


def listing(owner: Owner) -> list[ShownDevice]:
    return list(map(_shown, devices.read(keys.inbox(owner), Inbox(owner).head().devices)))


def _shown(device: Device) -> ShownDevice:
    address = address_of(device.endpoint)
    service = address.host if address else ""
    return {"id": device.id, "service": service, "created_at": to_text(device.created_at)}
