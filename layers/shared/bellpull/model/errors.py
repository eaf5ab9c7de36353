"""The errors that a caller can expect, each with its code and HTTP status."""

from typing import ClassVar, NamedTuple


class Problem(NamedTuple):
    """What is wrong with one field."""

    field: str
    message: str


class BellpullError(Exception):
    """An error whose message is safe to show to the caller."""

    code: ClassVar[str] = "internal_error"
    status: ClassVar[int] = 500
    problems: tuple[Problem, ...] = ()
    retry_after: int | None = None


class ValidationFailed(BellpullError):
    """The input is not valid."""

    code = "validation_failed"
    status = 400

    def __init__(self, *problems: Problem) -> None:
        super().__init__("; ".join(f"{field}: {message}" for field, message in problems))
        self.problems = problems


class Unauthorized(BellpullError):
    """The credential is missing, expired or not valid."""

    code = "unauthorized"
    status = 401


class Forbidden(BellpullError):
    """The caller does not have permission to do this."""

    code = "forbidden"
    status = 403


class NotFound(BellpullError):
    """The resource does not exist, or belongs to someone else."""

    code = "not_found"
    status = 404


class Conflict(BellpullError):
    """The request conflicts with the stored state."""

    code = "conflict"
    status = 409


class OtherInbox(BellpullError):
    """`inbox` does not name the caller's inbox. Nothing was read or changed."""

    code = "other_inbox"
    status = 409


class TooLarge(BellpullError):
    """The request body is over 256 KiB."""

    code = "too_large"
    status = 413


class QueryTooBroad(BellpullError):
    """The request would read or return too much data."""

    code = "query_too_broad"
    status = 422


class RateLimited(BellpullError):
    """The caller has made too many of these requests."""

    code = "rate_limited"
    status = 429

    def __init__(self, message: str, *, retry_after: int) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class Unavailable(BellpullError):
    """A service that Bellpull depends on did not respond in time. Retry the request."""

    code = "unavailable"
    status = 503
    retry_after = 1
    # Throttling is not a subclass, because calling services identify an error by its class name.
    throttled: str | None = None
    """The AWS service's error message, if it rejected the call because of a rate limit or quota."""
