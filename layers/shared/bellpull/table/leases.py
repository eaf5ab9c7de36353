"""Leases: the exclusive right to send something for a limited time.

A lease is stored on the item that records the work.
"""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from bellpull.model.errors import Unavailable
from bellpull.model.times import MINUTE
from bellpull.table import calls
from bellpull.table.keys import Key

# Equal to the workers' timeout, so that a lease expires only after its holder has stopped.
_DURATION = MINUTE


class Lease(NamedTuple):
    """The key of a leased item, and the random token of its holder."""

    key: Key
    holder: str


class Taken(Exception):
    """The lease is not available: another worker holds it, it is paused, or the work is done."""

    def __init__(self, item: calls.Item) -> None:
        super().__init__()
        self.item = item


def take(key: Key, *, now: int, ttl: int) -> Lease:
    """Take a lease, or raise `Taken`. The item's other attributes are kept."""
    lease = Lease(key, secrets.token_hex(8))
    try:
        calls.write(
            calls.update(
                key,
                "SET holder = :holder, held_until = :until, #ttl = :ttl",
                only_if="attribute_not_exists(pk) OR holder = :holder OR held_until <= :now",
                holder=lease.holder,
                now=now,
                until=now + _DURATION,
                ttl=ttl,
            )
        )
    except calls.Cancelled as cancelled:
        raise Taken(cancelled.failed[0] or {}) from None
    return lease


def change(lease: Lease, expression: str, **operands: object) -> None:
    """Update the leased item. Do nothing if the caller no longer holds the lease."""
    key, holder = lease
    calls.try_write(
        calls.update(key, expression, only_if="holder = :holder", holder=holder, **operands)
    )


def interrupt(lease: Lease, *, until: int = 0) -> None:
    """Release a lease but keep its item. Nobody can take the lease before `until`."""
    change(lease, "SET held_until = :until REMOVE holder", until=until)


@contextmanager
def interrupted_on_error(lease: Lease) -> Iterator[None]:
    """Free the lease if the work fails, so that a retry need not wait for it to expire."""
    try:
        yield
    except Exception:
        with suppress(Unavailable):
            interrupt(lease)
        raise


def release(lease: Lease) -> None:
    """Release a lease and delete its item."""
    calls.try_write(calls.delete(lease.key, only_if="holder = :holder", holder=lease.holder))
