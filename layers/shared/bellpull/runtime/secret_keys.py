"""Signing keys from Secrets Manager, kept for a while, with a rotation noticed soon."""

from collections.abc import Iterator
from typing import NamedTuple

from botocore.exceptions import ClientError

from bellpull.model.times import MINUTE, SECOND
from bellpull.runtime import aws, clock

_TRUSTED_FOR = 5 * MINUTE
_RECHECKED_AFTER = 5 * SECOND


class _Fetched(NamedTuple):
    value: str | None
    at: int


_cache: dict[tuple[str, str], _Fetched] = {}


def current(secret: str) -> str:
    """Give the key to sign with."""
    return next(candidates(secret))


def candidates(secret: str) -> Iterator[str]:
    """Yield the keys to try a signature with: the current one, then the one before it.

    Only a caller who is still looking after those makes them be fetched afresh, and then at most
    every few seconds, so that bad tokens cannot run up calls.
    """
    tried = set()
    for max_age in (_TRUSTED_FOR, _RECHECKED_AFTER):
        for stage in ("AWSCURRENT", "AWSPREVIOUS"):
            value = _value(secret, stage, max_age)
            if value is not None and value not in tried:
                tried.add(value)
                yield value


def _value(secret: str, stage: str, max_age: int) -> str | None:
    known = _cache.get((secret, stage))
    if known is None or clock.now() - known.at >= max_age:
        known = _cache[secret, stage] = _Fetched(_fetch(secret, stage), clock.now())
    return known.value


def _fetch(secret: str, stage: str) -> str | None:
    try:
        answer = aws.client("secretsmanager").get_secret_value(SecretId=secret, VersionStage=stage)
    except ClientError as error:
        if (
            stage == "AWSPREVIOUS"
            and error.response["Error"]["Code"] == "ResourceNotFoundException"
        ):
            return None
        raise
    return str(answer["SecretString"])
