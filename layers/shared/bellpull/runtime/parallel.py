"""Running independent AWS calls concurrently."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Given = TypeVar("Given")
Made = TypeVar("Made")


def each(work: Callable[[Given], Made], items: Sequence[Given], *, threads: int = 8) -> list[Made]:
    """Apply `work` to each item, and return the results in order.

    If a call fails, work that has not started is cancelled and the exception propagates.
    """
    if min(len(items), threads) <= 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
