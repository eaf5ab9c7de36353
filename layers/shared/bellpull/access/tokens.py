"""Verifying a JWT, and reading the caller from its claims."""

from typing import Any

from bellpull.access.pyjwt import jwt
from bellpull.model import ids
from bellpull.model.api.callers import Caller, Profile
from bellpull.model.content import texts
from bellpull.model.content.addresses import is_address
from bellpull.model.errors import Unauthorized
from bellpull.model.inbox.state import DEFAULT_ORG, Owner
from bellpull.model.times import SECOND
from bellpull.runtime import secret_keys, settings

# Bellpull accepts an integer `sub`, and a future `iat` from an issuer whose clock is ahead.
_CHECKS: Any = {
    "require": ["sub", "exp"],
    "verify_sub": False,
    "verify_iat": False,
    "verify_jti": False,
    "verify_aud": False,
}
_LATEST_SECOND = 2**37


def caller_of(token: str) -> Caller:
    """Verify a token. Its `iss` claim selects the kind of key, and its header never does."""
    try:
        claims = _issuer_claims(token) if _is_from_issuer(token) else _shared_secret_claims(token)
        return _caller(claims)
    except jwt.ExpiredSignatureError:
        raise Unauthorized("The token has expired.") from None
    except jwt.MissingRequiredClaimError as error:
        raise Unauthorized(f"The token has no `{error.claim}` claim.") from None
    except (jwt.PyJWTError, ValueError, TypeError, OverflowError, RecursionError):
        raise Unauthorized("The token is not valid.") from None


def _is_from_issuer(token: str) -> bool:
    issuer = settings.text("OIDC_ISSUER")
    return (
        bool(issuer) and jwt.decode(token, options={"verify_signature": False}).get("iss") == issuer
    )


def _issuer_claims(token: str) -> dict[str, Any]:
    from bellpull.access import oidc

    return oidc.verified_claims(token, _CHECKS)


def _shared_secret_claims(token: str) -> dict[str, Any]:
    secret = settings.text("TOKEN_SECRET")
    if not secret:
        raise Unauthorized("The token is not from this stack's issuer.")
    for key in secret_keys.candidates(secret):
        try:
            return jwt.decode(token, key, algorithms=["HS256"], options=_CHECKS)
        except jwt.InvalidSignatureError:
            continue
    raise Unauthorized("The token's signature is not valid.")


def _caller(claims: dict[str, Any]) -> Caller:
    org_claim = settings.text("ORG_CLAIM")
    org = _claim(claims, org_claim)
    role = _claim(claims, settings.text("ROLE_CLAIM"))
    roles = role if isinstance(role, list) else [role]
    return Caller(
        Owner(DEFAULT_ORG if org is None else _id(org, org_claim), _id(claims["sub"], "sub")),
        roles=frozenset(it for it in roles if isinstance(it, str)),
        expires_at=_instant(claims["exp"]),
        profile=None if claims.get("enrol") is False else _profile(claims),
    )


def _claim(claims: dict[str, Any], name: str) -> object:
    """Find a claim by its whole name (Auth0's are URLs), or else by a dotted path (Keycloak)."""
    if name in claims:
        return claims[name]
    value: object = claims
    for part in name.split("."):
        value = value.get(part) if isinstance(value, dict) else None
    return value


def _id(value: object, claim: str) -> str:
    try:
        return ids.given_id(value)
    except ValueError as error:
        raise Unauthorized(f"The token's `{claim}` claim {error}.") from None


def _profile(claims: dict[str, Any]) -> Profile:
    name, email, issued_at = claims.get("name"), claims.get("email"), claims.get("iat")
    # Some issuers send `email_verified` as text.
    verified = str(claims.get("email_verified")).lower() not in ("false", "0")
    return Profile(
        texts.valid_unicode(name[: ids.MAX_LENGTH]) if isinstance(name, str) else None,
        email if verified and isinstance(email, str) and is_address(email) else None,
        _instant(issued_at) if isinstance(issued_at, int | float) else 0,
    )


def _instant(seconds: Any) -> int:
    return max(0, min(int(seconds), _LATEST_SECOND)) * SECOND
