"""The stack's key for web push, and the token that proves it to a push service (RFC 8292)."""

from base64 import urlsafe_b64encode
from functools import lru_cache
from hashlib import sha512

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.utils import decode_dss_signature
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from bellpull.model.content.contents import to_json
from bellpull.model.times import HOUR, SECOND
from bellpull.runtime import secret_keys, settings

_RENEWED_EVERY = 6 * HOUR


def public_key() -> str:
    """Give what a browser subscribes with."""
    return _text(point_of(_key()))


def authorization(origin: str, now: int) -> str:
    """Give the header for a push service.

    Apple refuses a token that changes more than hourly. So it follows from the time alone, and
    every worker makes the same one.
    """
    expires = now - now % _RENEWED_EVERY + 2 * _RENEWED_EVERY
    claims = {"aud": origin, "exp": expires // SECOND, "sub": settings.text("PUSH_CONTACT")}
    signed = ".".join(
        _text(to_json(it).encode()) for it in ({"typ": "JWT", "alg": "ES256"}, claims)
    )
    signature = _key().sign(signed.encode(), ec.ECDSA(SHA256(), deterministic_signing=True))
    both_halves = b"".join(it.to_bytes(32) for it in decode_dss_signature(signature))
    return f"vapid t={signed}.{_text(both_halves)}, k={public_key()}"


def point_of(key: ec.EllipticCurvePrivateKey) -> bytes:
    """Give the public half of a key, as web push writes one."""
    return key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)


def _key() -> ec.EllipticCurvePrivateKey:
    return _derived(secret_keys.current(settings.text("PUSH_SECRET")))


@lru_cache(maxsize=1)
def _derived(secret: str) -> ec.EllipticCurvePrivateKey:
    """CloudFormation can make a random text, but no key. A change here orphans every device."""
    curve = ec.SECP256R1()
    number = int.from_bytes(sha512(f"vapid:{secret}".encode()).digest())
    return ec.derive_private_key(number % (curve.group_order - 1) + 1, curve)


def _text(data: bytes) -> str:
    return urlsafe_b64encode(data).rstrip(b"=").decode()
