"""What a check finds, and what it means when a check cannot finish."""

from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple

from botocore.exceptions import ClientError

from bellpull_client import BellpullError
from bellpull_client.errors import translating_aws_errors


class Outcome(StrEnum):
    PASSED = "passed"
    WARNED = "warned"
    FAILED = "failed"
    UNCHECKED = "could not be checked"


class Finding(NamedTuple):
    outcome: Outcome
    detail: str
    advice: str | None = None


def passed(detail: str) -> Finding:
    return Finding(Outcome.PASSED, detail)


def warned(detail: str, advice: str) -> Finding:
    return Finding(Outcome.WARNED, detail, advice)


def failed(detail: str, advice: str) -> Finding:
    return Finding(Outcome.FAILED, detail, advice)


def unchecked(detail: str, advice: str) -> Finding:
    return Finding(Outcome.UNCHECKED, detail, advice)


def is_denial(error: BaseException) -> bool:
    """Whether AWS refused the doctor's own credentials, which says nothing about the stack."""
    if not isinstance(cause := error.__cause__, ClientError):
        return False
    status = cause.response.get("ResponseMetadata", {}).get("HTTPStatusCode")
    return status == 403 or "AccessDenied" in cause.response.get("Error", {}).get("Code", "")


def denied(error: BaseException, actions: str) -> Finding:
    return unchecked(str(error), f"Run it with credentials that are allowed {actions}.")


def reading(look: Callable[[], Finding], actions: str) -> Finding:
    """Run a check that only reads from AWS. Without an answer, it has found nothing either way."""
    try:
        with translating_aws_errors():
            return look()
    except BellpullError as error:
        return denied(error, actions) if is_denial(error) else unchecked(str(error), "Try again.")
