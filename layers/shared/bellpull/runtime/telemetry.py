"""Logs and metrics. They hold ids, never a notification's text, a token or an address."""

import math
import traceback
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock
from typing import Literal, Protocol

from aws_lambda_powertools import Logger, Metrics
from aws_lambda_powertools.metrics import MetricUnit

from bellpull.model.errors import BellpullError, Unavailable
from bellpull.runtime import clock

Metric = Literal["Created", "Pushed", "PushLag", "CommitRetries", "Refusals", "Errors"]

logger = Logger()

_metrics = Metrics(namespace="Bellpull")
# Powertools' metrics are not thread-safe, so the amounts are accumulated here first.
_totals: Counter[Metric] = Counter()
_totals_lock = Lock()


class Context(Protocol):
    """The part of Lambda's context that Bellpull uses."""

    aws_request_id: str

    def get_remaining_time_in_millis(self) -> int:
        """Return how long the invocation may still run."""


@contextmanager
def invocation(context: Context, request_id: str | None = None) -> Iterator[None]:
    """Set the deadline, put the request id in every log line, and send the metrics at the end."""
    clock.allow(context.get_remaining_time_in_millis() / 1000)
    logger.append_keys(request_id=request_id or context.aws_request_id)
    try:
        yield
    except Exception as error:
        report(error)
        raise
    finally:
        clock.allow(math.inf)
        _send_metrics()


def add(metric: Metric, amount: int = 1) -> None:
    """Add to a metric of this invocation."""
    with _totals_lock:
        _totals[metric] += amount


def report(error: Exception) -> None:
    """Log and count a failure: under `Refusals` if the caller caused it, or else under `Errors`."""
    if isinstance(error, BellpullError) and not isinstance(error, Unavailable):
        add("Refusals")
        logger.info("Refused", code=error.code)
    else:
        add("Errors")
        logger.error("Failed", reason=reason(error), trace=traceback.format_tb(error.__traceback__))


def reason(error: Exception) -> str:
    """Describe a failure. Only Bellpull's own messages are included: others may quote input."""
    if isinstance(error, BellpullError):
        return " ".join([f"{type(error).__name__}: {error}", *getattr(error, "__notes__", [])])
    if operation := getattr(error, "operation_name", None):
        return f"{operation}: {getattr(error, 'response', {}).get('Error', {}).get('Code')}"
    return type(error).__name__


def _send_metrics() -> None:
    with _totals_lock:
        if not _totals:
            return
        for metric, amount in _totals.items():
            unit = MetricUnit.Milliseconds if metric == "PushLag" else MetricUnit.Count
            _metrics.add_metric(name=metric, unit=unit, value=amount)
        _totals.clear()
        _metrics.flush_metrics()
