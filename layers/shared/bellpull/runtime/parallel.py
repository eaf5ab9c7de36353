"""Making independent AWS calls side by side."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Given = TypeVar("Given")
Made = TypeVar("Made")


def each(work: Callable[[Given], Made], items: Sequence[Given], *, threads: int = 8) -> list[Made]:
    """Give the results in order. After a failure, work not yet begun is dropped and it raises."""
    if min(len(items), threads) <= 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
