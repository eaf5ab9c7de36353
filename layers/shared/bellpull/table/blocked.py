"""Addresses that get no mail, in any organisation. Only a hash of each is kept."""

from collections.abc import Iterable
from typing import Literal

from bellpull.model.content import addresses
from bellpull.table import calls, keys
from bellpull.table.keys import Key

Cause = Literal["bounced", "complained"]


def block(address: str, cause: Cause) -> None:
    """Stop mail to an address. A complaint stands, whatever comes after it."""
    condition = "attribute_not_exists(pk)" if cause == "bounced" else ""
    calls.try_write(calls.put(_key(address), {"cause": cause}, only_if=condition))


def unblock(address: str) -> None:
    """Let mail go to an address again."""
    calls.write(calls.delete(_key(address)))


def read(wanted: Iterable[str]) -> dict[str, Cause]:
    """Tell which of these addresses are blocked, and why."""
    places = {address: _key(address) for address in wanted}
    found = {calls.key_of(item): item["cause"] for item in calls.get_many(places.values())}
    return {address: found[key] for address, key in places.items() if key in found}


def _key(address: str) -> Key:
    """SES reports an address as it was given it, with the domain encoded."""
    return keys.blocked(addresses.in_ascii(address) or address)
