"""Verifying tokens from an OpenID Connect issuer."""

import json
from functools import cache
from http.client import HTTPException
from typing import Any
from urllib.request import urlopen

import jwt

from bellpull.model.errors import Unauthorized, Unavailable
from bellpull.runtime import settings

_ALGORITHMS = [
    *(f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)),
    "EdDSA",
]
_TIMEOUT_SECONDS = 3
_KEY_CACHE_SECONDS = 600
_REFETCH_SECONDS = 10
_UNREACHABLE = "The issuer's keys could not be fetched. Try again."


def verified_claims(token: str, checks: Any) -> dict[str, Any]:
    """Check a token's signature against the issuer's keys, and its issuer and audience."""
    issuer = settings.text("OIDC_ISSUER")
    try:
        key = _key_client(issuer).get_signing_key_from_jwt(token)
    except (jwt.PyJWKClientConnectionError, json.JSONDecodeError) as error:
        raise Unavailable(_UNREACHABLE) from error
    claims = jwt.decode(token, key, algorithms=_ALGORITHMS, issuer=issuer, options=checks)
    # Cognito's access tokens name the app in `client_id`, and have no `aud`.
    audience = claims.get("aud", claims.get("client_id"))
    audiences = audience if isinstance(audience, list) else [audience]
    if not any(accepted in audiences for accepted in settings.listed("OIDC_AUDIENCE")):
        raise Unauthorized("The token is for another audience.")
    return claims


@cache
def _key_client(issuer: str) -> jwt.PyJWKClient:
    """Discover the issuer's keys. An unknown key id triggers a refetch, subject to a cooldown."""
    discovery_url = f"{issuer.rstrip('/')}/.well-known/openid-configuration"
    try:
        # The template accepts only an https issuer.
        with urlopen(discovery_url, timeout=_TIMEOUT_SECONDS) as response:  # noqa: S310
            keys_url = json.load(response)["jwks_uri"]
    except (OSError, HTTPException, ValueError, KeyError) as error:
        raise Unavailable(_UNREACHABLE) from error
    return jwt.PyJWKClient(
        keys_url,
        lifespan=_KEY_CACHE_SECONDS,
        cooldown_duration=_REFETCH_SECONDS,
        timeout=_TIMEOUT_SECONDS,
    )
