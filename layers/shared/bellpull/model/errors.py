"""The failures that a caller can expect, each with its code and HTTP status."""

from typing import ClassVar, NamedTuple


class Problem(NamedTuple):
    """What is wrong with one field."""

    field: str
    message: str


class BellpullError(Exception):
    """A failure whose message is safe to show to the caller."""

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
    """The caller may not do this."""

    code = "forbidden"
    status = 403


class NotFound(BellpullError):
    """It does not exist, or belongs to someone else."""

    code = "not_found"
    status = 404


class Conflict(BellpullError):
    """The request does not fit what is stored."""

    code = "conflict"
    status = 409


class OtherInbox(BellpullError):
    """`inbox` does not name the caller's inbox. Nothing was read or changed."""

    code = "other_inbox"
    status = 409


class TooLarge(BellpullError):
    """The body is over 256 KiB."""

    code = "too_large"
    status = 413


class QueryTooBroad(BellpullError):
    """The answer would take reading or sending too much."""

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
    """A service that Bellpull needs did not answer in time. Send the request again."""

    code = "unavailable"
    status = 503
    retry_after = 1
    # Not a subclass, since services know an error by the name of its class.
    throttled: str | None = None
    """What the service said, if it turned the call down for a rate or a quota."""
