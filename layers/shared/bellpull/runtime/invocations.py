"""The wrapper for a function that AWS or a service invokes directly, without HTTP."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from bellpull.runtime import telemetry

Result = TypeVar("Result")


def invoked(
    function: Callable[[Any, telemetry.Context], Result],
) -> Callable[[Any, telemetry.Context], Result]:
    """Add logging, metrics and the deadline. Exceptions propagate, so that Lambda reports them."""

    @wraps(function)
    def handler(event: Any, context: telemetry.Context) -> Result:
        with telemetry.invocation(context):
            return function(event, context)

    return handler
