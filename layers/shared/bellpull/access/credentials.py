"""Finds and verifies a request's credential: a bearer token, an API key or the session cookie."""

import hmac
from collections.abc import Mapping, Sequence
from urllib.parse import urlsplit

from bellpull.access import tokens
from bellpull.model import ids
from bellpull.model.api.callers import API_KEY_PREFIX, Caller
from bellpull.model.errors import Forbidden, Unauthorized
from bellpull.runtime import settings
from bellpull.table import api_keys


def authenticate(method: str, headers: Mapping[str, str], cookies: Sequence[str]) -> Caller:
    """Return the caller. A credential in a header, even an invalid one, overrides the cookie."""
    scheme, _, bearer = headers.get("authorization", "").strip().partition(" ")
    if scheme.lower() == "bearer":
        bearer = bearer.strip()
        return (
            _key_caller(bearer) if bearer.startswith(API_KEY_PREFIX) else tokens.caller_of(bearer)
        )
    if key := headers.get("x-api-key", "").strip():
        return _key_caller(key)
    if token := _session_token(cookies):
        caller = tokens.caller_of(token)
        if method != "GET":
            _require_allowed_origin(headers.get("origin"))
        return caller
    raise Unauthorized("Send a bearer token, an API key or the session cookie.")


def _key_caller(key: str) -> Caller:
    stored = api_keys.read(key.removeprefix(API_KEY_PREFIX).partition(".")[0])
    if stored is None or not hmac.compare_digest(stored.hash, ids.digest(key)):
        raise Unauthorized("The API key is not valid.")
    return Caller(
        stored.owner, frozenset([stored.role] if stored.role else []), key_id=stored.key_id
    )


def _session_token(cookies: Sequence[str]) -> str | None:
    prefix = f"{settings.text('COOKIE_NAME')}="
    values = (it.removeprefix(prefix) for it in map(str.strip, cookies) if it.startswith(prefix))
    return next(values, "").strip('"') or None


def _require_allowed_origin(origin: str | None) -> None:
    """Guard against CSRF. Any site can make a browser send the cookie, so `*` is ignored here."""
    url = urlsplit(settings.text("PUBLIC_URL"))
    allowed = {*settings.listed("ALLOWED_ORIGINS"), f"{url.scheme}://{url.netloc}"} - {"*", "://"}
    if origin not in allowed:
        raise Forbidden("A change made with the session cookie needs an allowed Origin.")
