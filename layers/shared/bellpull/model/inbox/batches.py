"""Splitting items into batches and pages, such as to fit the limits of an AWS call."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

T = TypeVar("T")


def batches(items: Iterable[T], size: int) -> Iterator[list[T]]:
    """Yield lists of up to `size` items, as `itertools.batched` does from Python 3.12."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def page(items: Iterable[T], wanted: Callable[[T], bool], size: int) -> tuple[list[T], T | None]:
    """Return up to `size` wanted items and, if more may follow, the item to resume after.

    The scan stops after `10 * size` items, so that a long run of unwanted items cannot time out an
    invocation.
    """
    kept: list[T] = []
    last = None
    for count, item in enumerate(items):
        if count >= 10 * size or (len(kept) == size and wanted(item)):
            return kept, last
        if wanted(last := item):
            kept.append(item)
    return kept, None
