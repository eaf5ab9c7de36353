"""Signing keys from Secrets Manager. They are cached, but a rotation is noticed quickly."""

from collections.abc import Iterator
from typing import NamedTuple

from botocore.exceptions import ClientError

from bellpull.model.times import MINUTE, SECOND
from bellpull.runtime import aws, clock

_CACHED_FOR = 5 * MINUTE
_RECHECKED_AFTER = 5 * SECOND


class _Fetched(NamedTuple):
    value: str | None
    at: int


_cache: dict[tuple[str, str], _Fetched] = {}


def current(secret: str) -> str:
    """Return the key to sign with."""
    return next(candidates(secret))


def candidates(secret: str) -> Iterator[str]:
    """Yield the keys to verify a signature with: the current one, then the previous one.

    If the caller keeps iterating after those, the keys are fetched again. That happens at most
    every few seconds, so that invalid tokens cannot cause a flood of calls.
    """
    tried = set()
    for max_age in (_CACHED_FOR, _RECHECKED_AFTER):
        for stage in ("AWSCURRENT", "AWSPREVIOUS"):
            value = _value(secret, stage, max_age)
            if value is not None and value not in tried:
                tried.add(value)
                yield value


def _value(secret: str, stage: str, max_age: int) -> str | None:
    cached = _cache.get((secret, stage))
    if cached is None or clock.now() - cached.at >= max_age:
        cached = _cache[secret, stage] = _Fetched(_fetch(secret, stage), clock.now())
    return cached.value


def _fetch(secret: str, stage: str) -> str | None:
    try:
        result = aws.client("secretsmanager").get_secret_value(SecretId=secret, VersionStage=stage)
    except ClientError as error:
        if (
            stage == "AWSPREVIOUS"
            and error.response["Error"]["Code"] == "ResourceNotFoundException"
        ):
            return None
        raise
    return str(result["SecretString"])
