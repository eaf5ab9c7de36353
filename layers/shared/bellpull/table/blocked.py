"""Addresses that are blocked from email in every organisation. Only their hashes are stored."""

from collections.abc import Iterable
from typing import Literal

from bellpull.model.content import addresses
from bellpull.table import calls, keys
from bellpull.table.keys import Key

Cause = Literal["bounced", "complained"]


def block(address: str, cause: Cause) -> None:
    """Block email to an address. A later bounce does not overwrite a complaint."""
    condition = "attribute_not_exists(pk)" if cause == "bounced" else ""
    calls.try_write(calls.put(_key(address), {"cause": cause}, only_if=condition))


def unblock(address: str) -> None:
    calls.write(calls.delete(_key(address)))


def read(wanted: Iterable[str]) -> dict[str, Cause]:
    """Return the cause for each of these addresses that is blocked."""
    item_keys = {address: _key(address) for address in wanted}
    causes = {calls.key_of(item): item["cause"] for item in calls.get_many(item_keys.values())}
    return {address: causes[key] for address, key in item_keys.items() if key in causes}


def _key(address: str) -> Key:
    """Encode the domain as ASCII, because SES reports an address in the form that it was sent."""
    return keys.blocked(addresses.in_ascii(address) or address)
