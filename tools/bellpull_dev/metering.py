"""Counting a piece of work's calls to DynamoDB Local, and their capacity units.

Its report is taken for reads and for plain writes; MiniStack's gives one unit for any Query. It
does not report a transaction as AWS bills it, so that is worked out from the request.
"""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from threading import Lock
from typing import Any

_READS = ("GetItem", "BatchGetItem", "TransactGetItems", "Query")


@dataclass
class Usage:
    operations: Counter[str] = field(default_factory=Counter)
    read_units: float = 0
    write_units: float = 0

    @property
    def units(self) -> float:
        return self.read_units + self.write_units


@contextmanager
def metered(events: Any, into: Usage | None = None) -> Iterator[Usage]:
    """`events` are a client's, or a session that has yet to make its clients."""
    usage, adding = into or Usage(), Lock()

    def ask(params: dict[str, Any], context: dict[str, Any], **_: object) -> None:
        params["ReturnConsumedCapacity"] = "TOTAL"
        context["units"] = sum(map(_units_in_transaction, params.get("TransactItems", [])))
        tables = params.get("RequestItems", {}).values()
        context["keys"] = sum(len(it["Keys"]) for it in tables if "Keys" in it)

    def add(parsed: dict[str, Any], model: Any, context: dict[str, Any], **_: object) -> None:
        # A write whose condition fails reports nothing, and is charged: count the least it costs.
        consumed = parsed.get("ConsumedCapacity", {"CapacityUnits": 1})
        parts = consumed if isinstance(consumed, list) else [consumed]
        units = context["units"] or sum(part["CapacityUnits"] for part in parts)
        units = max(units, context["keys"])  # AWS charges for a key that is not found, too
        with adding:
            usage.operations[model.name] += 1
            if model.name in _READS:
                usage.read_units += units
            else:
                usage.write_units += units

    hooks = {"provide-client-params.dynamodb": ask, "after-call.dynamodb": add}
    for name, hook in hooks.items():
        events.register(name, hook)
    try:
        yield usage
    finally:
        for name, hook in hooks.items():
            events.unregister(name, hook)


def _units_in_transaction(part: dict[str, Any]) -> int:
    """Two for each KB begun, and one more for entering or leaving the index.

    An item that is updated or deleted is taken to be within 1 KB, and one that is read within 4.
    """
    [(kind, request)] = part.items()
    if kind == "Get":
        return 2
    item = request.get("Item") or request["Key"]
    size = sum(len(name) + _size(*value.values()) for name, value in item.items())
    return math.ceil(size / 1024) * (3 if item["sk"]["S"].startswith(("live#", "dispatch#")) else 2)


def _size(value: object) -> int:
    return len(value if isinstance(value, bytes) else str(value).encode())
