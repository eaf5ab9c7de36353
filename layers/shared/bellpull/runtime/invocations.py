"""The wrapper of a function that AWS or a service invokes with no HTTP in between."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from bellpull.runtime import telemetry

Result = TypeVar("Result")


def invoked(
    function: Callable[[Any, telemetry.Context], Result],
) -> Callable[[Any, telemetry.Context], Result]:
    """Add logging, metrics and the deadline. A failure is raised on, for Lambda to report."""

    @wraps(function)
    def handler(event: Any, context: telemetry.Context) -> Result:
        with telemetry.invocation(context):
            return function(event, context)

    return handler
