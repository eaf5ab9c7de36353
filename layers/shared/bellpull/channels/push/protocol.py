"""One request to a push service (RFC 8030), encrypted for one device (RFC 8291)."""

import os
import ssl
from collections.abc import Mapping
from contextlib import closing, suppress
from email.utils import parsedate_to_datetime
from functools import cache
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import NamedTuple

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

from bellpull.channels.push import vapid
from bellpull.model.delivery.devices import Address, Device
from bellpull.model.times import SECOND
from bellpull.runtime import clock

TIMEOUT_SECONDS = 4
_RECORD_SIZE = 4096
_LAST_RECORD = b"\2"


class PushResponse(NamedTuple):
    """A push service's response. `status` is None if the request failed or timed out."""

    status: int | None
    retry_at: int = 0


def post(
    address: Address, device: Device, message: bytes, headers: Mapping[str, str]
) -> PushResponse:
    """Make one attempt. Redirects are not followed, because only this address was validated."""
    body = encrypt(message, device, ec.generate_private_key(ec.SECP256R1()), os.urandom(16))
    protocol = {
        "Authorization": vapid.authorization(address.origin, clock.now()),
        "Content-Encoding": "aes128gcm",
        "Content-Type": "application/octet-stream",
    }
    try:
        with closing(_connection(address)) as connection:
            connection.request("POST", address.target, body, {**headers, **protocol})
            response = connection.getresponse()
            return PushResponse(response.status, _retry_at(response.getheader("Retry-After", "")))
    except (OSError, HTTPException, UnicodeError):
        return PushResponse(None)


def encrypt(message: bytes, device: Device, key: ec.EllipticCurvePrivateKey, salt: bytes) -> bytes:
    """Return the encrypted body of a push. `key` and `salt` must be new for every push."""
    point = vapid.point_of(key)
    device_key = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), device.p256dh)
    context = b"WebPush: info\0" + device.p256dh + point
    material = HKDF(SHA256(), 32, device.auth, context).derive(key.exchange(ec.ECDH(), device_key))
    content_key = HKDF(SHA256(), 16, salt, b"Content-Encoding: aes128gcm\0").derive(material)
    nonce = HKDF(SHA256(), 12, salt, b"Content-Encoding: nonce\0").derive(material)
    header = salt + _RECORD_SIZE.to_bytes(4) + len(point).to_bytes(1) + point
    return header + AESGCM(content_key).encrypt(nonce, message + _LAST_RECORD, None)


def _connection(address: Address) -> HTTPConnection:
    host = address.host.strip("[]")
    if address.scheme == "http":
        return HTTPConnection(host, address.port, timeout=TIMEOUT_SECONDS)
    return HTTPSConnection(host, address.port, timeout=TIMEOUT_SECONDS, context=_tls())


@cache
def _tls() -> ssl.SSLContext:
    return ssl.create_default_context()


def _retry_at(retry_after: str) -> int:
    """Convert `Retry-After`, a number of seconds or a date, to an instant, or 0 if invalid."""
    with suppress(ValueError):
        return clock.now() + int(retry_after) * SECOND
    with suppress(ValueError, OverflowError):
        return int(parsedate_to_datetime(retry_after).timestamp()) * SECOND
    return 0
