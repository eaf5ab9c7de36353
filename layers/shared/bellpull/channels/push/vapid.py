"""The stack's VAPID key, and the token that identifies the stack to a push service (RFC 8292)."""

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
    """Return the `applicationServerKey` that a browser subscribes with."""
    return _base64url(point_of(_key()))


def authorization(origin: str, now: int) -> str:
    """Return the `Authorization` header for a push service.

    Apple rejects a token that changes more often than hourly. So the token is deterministic for a
    period of time, and every worker produces the same one.
    """
    expires = now - now % _RENEWED_EVERY + 2 * _RENEWED_EVERY
    claims = {"aud": origin, "exp": expires // SECOND, "sub": settings.text("PUSH_CONTACT")}
    signed = ".".join(
        _base64url(to_json(it).encode()) for it in ({"typ": "JWT", "alg": "ES256"}, claims)
    )
    signature = _key().sign(signed.encode(), ec.ECDSA(SHA256(), deterministic_signing=True))
    raw_signature = b"".join(it.to_bytes(32) for it in decode_dss_signature(signature))
    return f"vapid t={signed}.{_base64url(raw_signature)}, k={public_key()}"


def point_of(key: ec.EllipticCurvePrivateKey) -> bytes:
    """Return a key's public half as an uncompressed point, the form that web push uses."""
    return key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)


def _key() -> ec.EllipticCurvePrivateKey:
    return _derive_key(secret_keys.current(settings.text("PUSH_SECRET")))


@lru_cache(maxsize=1)
def _derive_key(secret: str) -> ec.EllipticCurvePrivateKey:
    """Derive the key from a secret, because CloudFormation can generate text but not a key.

    Changing this derivation invalidates every device's subscription.
    """
    curve = ec.SECP256R1()
    number = int.from_bytes(sha512(f"vapid:{secret}".encode()).digest())
    return ec.derive_private_key(number % (curve.group_order - 1) + 1, curve)


def _base64url(data: bytes) -> str:
    return urlsafe_b64encode(data).rstrip(b"=").decode()
