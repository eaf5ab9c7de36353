"""The sole right to send something, for a while. It is kept on the item that records the work."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from bellpull.model.errors import Unavailable
from bellpull.model.times import MINUTE
from bellpull.table import calls
from bellpull.table.keys import Key

# As long as the workers' timeout, so that a lease ends only once its holder is dead.
_LENGTH = MINUTE


class Lease(NamedTuple):
    """An item, and who holds it."""

    key: Key
    holder: str


class Taken(Exception):
    """Another has the lease, or the work is done."""

    def __init__(self, item: calls.Item) -> None:
        super().__init__()
        self.item = item


def take(key: Key, *, now: int, ttl: int) -> Lease:
    """Take a lease, or raise `Taken`. What else the item holds stays."""
    lease = Lease(key, secrets.token_hex(8))
    try:
        calls.write(
            calls.update(
                key,
                "SET holder = :holder, held_until = :until, #ttl = :ttl",
                only_if="attribute_not_exists(pk) OR holder = :holder OR held_until <= :now",
                holder=lease.holder,
                now=now,
                until=now + _LENGTH,
                ttl=ttl,
            )
        )
    except calls.Cancelled as cancelled:
        raise Taken(cancelled.failed[0] or {}) from None
    return lease


def change(lease: Lease, expression: str, **operands: object) -> None:
    """Write on the item, unless the lease has passed to another."""
    key, holder = lease
    calls.try_write(
        calls.update(key, expression, only_if="holder = :holder", holder=holder, **operands)
    )


def interrupt(lease: Lease, *, until: int = 0) -> None:
    """Give it up early. Nobody can take it before `until`."""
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
    """Give it up, and delete the item."""
    calls.try_write(calls.delete(lease.key, only_if="holder = :holder", holder=lease.holder))
