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
    """What a push service said. Its status is None if it said nothing in time."""

    status: int | None
    retry_at: int = 0


def post(
    address: Address, device: Device, message: bytes, headers: Mapping[str, str]
) -> PushResponse:
    """Make one attempt. No redirect is followed, since only this address has been checked."""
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
            return PushResponse(response.status, _instant(response.getheader("Retry-After", "")))
    except (OSError, HTTPException, UnicodeError):
        return PushResponse(None)


def encrypt(message: bytes, device: Device, key: ec.EllipticCurvePrivateKey, salt: bytes) -> bytes:
    """Give the body of a push. `key` and `salt` must be new for each."""
    point = vapid.point_of(key)
    theirs = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), device.p256dh)
    context = b"WebPush: info\0" + device.p256dh + point
    material = HKDF(SHA256(), 32, device.auth, context).derive(key.exchange(ec.ECDH(), theirs))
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


def _instant(retry_after: str) -> int:
    """Read a number of seconds, or a date."""
    with suppress(ValueError):
        return clock.now() + int(retry_after) * SECOND
    with suppress(ValueError, OverflowError):
        return int(parsedate_to_datetime(retry_after).timestamp()) * SECOND
    return 0
