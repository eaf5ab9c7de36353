"""DynamoDB calls that take and return plain Python values, with retries that the SDK lacks."""

import re
from base64 import b64decode
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from botocore.exceptions import ClientError

from bellpull.model.errors import Unavailable
from bellpull.model.inbox.batches import batches
from bellpull.model.times import SECOND, round_up
from bellpull.runtime import aws, clock, settings
from bellpull.table import formats, keys
from bellpull.table.keys import Key

Item = dict[str, Any]

_ASSIGNED = r"(?:SET|ADD|,) #?(\w+) [=:]"
_TAGS = {str: "S", bytes: "B", bool: "BOOL"}
_TRANSIENT_REASONS = frozenset(
    {"TransactionConflict", "ThrottlingError", "ProvisionedThroughputExceeded"}
)


class Write(NamedTuple):
    """One write request, to be executed alone or in a transaction."""

    kind: Literal["Put", "Update", "Delete"]
    request: dict[str, Any]


class Cancelled(Exception):
    """Nothing was written. If no condition failed, the cause was a conflict or throttling."""

    def __init__(self, failed: dict[int, Item | None]) -> None:
        super().__init__()
        self.failed = failed
        """The existing item, if any, for each write whose condition failed, by its index."""


def ttl(instant: int) -> int:
    """Return the `ttl` attribute for an item that is not needed after this instant."""
    return round_up(instant, SECOND) // SECOND


def encode(values: Mapping[str, Any]) -> Item:
    """Convert values to DynamoDB's attribute format, omitting any that is None."""
    return {name: _encode_value(value) for name, value in values.items() if value is not None}


def _encode_value(value: object) -> Item:
    if type(value) is int:
        return {"N": str(value)}
    if isinstance(value, set):
        return {"SS": sorted(value)}
    return {_TAGS.get(type(value), "S"): value}


def decode(stored: Mapping[str, Any]) -> Item:
    """Convert an item to plain values.

    An item of a later format raises `Unavailable`, because rewriting it could drop attributes that
    a later release added.
    """
    item = {
        name: value if tag == "S" else _decode_value(tag, value)
        for name, tagged in stored.items()
        for tag, value in tagged.items()
    }
    if item.get("format", 0) > formats.LATEST:
        raise Unavailable("The data was written by a later release. Try again.")
    return item


def _decode_value(tag: str, value: Any) -> Any:
    if tag == "B" and isinstance(value, str):  # still base64 in stream records and query results
        return b64decode(value)
    return int(value) if tag == "N" else value


def put(key: Key, values: Mapping[str, Any], *, only_if: str = "", **operands: object) -> Write:
    """Build a write of a whole item. A `format` among the values sets its minimum format."""
    item = encode(key._asdict() | dict(values))
    item_format = max(values.get("format", 0), formats.required(keys.kind(key), item))
    return Write(
        "Put", _request({"Item": item | encode({"format": item_format})}, only_if, operands)
    )


def update(key: Key, expression: str, *, only_if: str = "", **operands: object) -> Write:
    """Build an update of an item. The expression must have a SET clause."""
    kind = keys.kind(key)
    item_format = formats.required(kind, re.findall(_ASSIGNED, expression))
    # The item's other attributes may need a higher format than the lowest of its kind.
    value = ":format" if item_format > formats.required(kind) else "if_not_exists(#format, :format)"
    expression = expression.replace("SET ", f"SET #format = {value}, ", 1)
    request = {"Key": encode(key._asdict()), "UpdateExpression": expression}
    return Write("Update", _request(request, only_if, {"format": item_format, **operands}))


def delete(key: Key, *, only_if: str = "", **operands: object) -> Write:
    """Build a deletion of an item."""
    return Write("Delete", _request({"Key": encode(key._asdict())}, only_if, operands))


def _request(request: Item, only_if: str, operands: Mapping[str, object]) -> Item:
    """In an expression, `#name` is the attribute `name` and `:name` is the operand `name`."""
    request["TableName"] = settings.text("TABLE")
    if only_if:
        request["ConditionExpression"] = only_if
        request["ReturnValuesOnConditionCheckFailure"] = "ALL_OLD"
    words = f"{only_if} {request.get('UpdateExpression', '')}".translate(_SEPARATORS).split()
    if names := {word: word[1:] for word in words if word.startswith("#")}:
        request["ExpressionAttributeNames"] = names
    if values := encode({f":{name}": value for name, value in operands.items()}):
        request["ExpressionAttributeValues"] = values
    return request


_SEPARATORS = str.maketrans("(),", "   ")


def write(one: Write) -> None:
    """Execute one write, or raise `Cancelled` if its condition fails."""
    try:
        _call_with_retry(f"{one.kind.lower()}_item", **one.request)
    except ClientError as error:
        if error.response["Error"]["Code"] != "ConditionalCheckFailedException":
            raise
        raise Cancelled({0: _item_in(error.response)}) from None


def try_write(one: Write) -> bool:
    """Execute one write, and return whether its condition held."""
    try:
        write(one)
    except Cancelled:
        return False
    return True


def take(key: Key) -> Item | None:
    """Delete an item and return it. Only one of several concurrent callers gets the item."""
    response = _call_with_retry("delete_item", **delete(key).request, ReturnValues="ALL_OLD")
    return decode(response["Attributes"]) if response.get("Attributes") else None


def _call_with_retry(operation: str, **request: Any) -> Any:
    """Call DynamoDB, and retry while a conflict or throttling makes it fail with no effect."""
    attempts = clock.attempts()
    while True:
        next(attempts)
        try:
            return getattr(_dynamodb(), operation)(**request)
        except ClientError as error:
            is_conflict = error.response["Error"]["Code"] == "TransactionConflictException"
            if not is_conflict and not _is_transient(error):
                raise


def transact_once(writes: Sequence[Write]) -> None:
    """Execute the writes in one transaction, or raise `Cancelled`.

    The SDK uses one request token for all its attempts. So if a response is lost, the next attempt
    succeeds without applying the transaction again.
    """
    try:
        _dynamodb().transact_write_items(TransactItems=[{it.kind: it.request} for it in writes])
    except ClientError as error:
        reasons: Any = error.response.get("CancellationReasons", [])
        failed = {
            index: _item_in(reason)
            for index, reason in enumerate(reasons)
            if reason.get("Code") == "ConditionalCheckFailed"
        }
        if not failed and not _is_transient(error):
            raise
        raise Cancelled(failed) from None


def _is_transient(error: ClientError) -> bool:
    reasons: Any = error.response.get("CancellationReasons", [])
    return any(reason.get("Code") in _TRANSIENT_REASONS for reason in reasons)


def transact(*writes: Write) -> dict[int, Item | None]:
    """Execute a transaction, retrying while the table is busy. Return any failed conditions."""
    for _ in clock.attempts():
        try:
            transact_once(writes)
            break
        except Cancelled as cancelled:
            if cancelled.failed:
                return cancelled.failed
    return {}


def get(key: Key) -> Item | None:
    """Read one item with a consistent read."""
    response = _dynamodb().get_item(
        TableName=settings.text("TABLE"), Key=encode(key._asdict()), ConsistentRead=True
    )
    return _item_in(response)


def get_settled(wanted: Iterable[Key]) -> list[Item]:
    """Read items with `TransactGetItems`, retrying while a transaction is writing any of them.

    Each batch of 100 is read atomically. Other reads can see a transaction half applied, but use
    half as much capacity.
    """
    table, found = settings.text("TABLE"), list[Item]()
    for batch in batches(wanted, 100):
        gets = [{"Get": {"TableName": table, "Key": encode(it._asdict())}} for it in batch]
        response = _call_with_retry("transact_get_items", TransactItems=gets)
        found += filter(None, map(_item_in, response["Responses"]))
    return found


def get_one_settled(key: Key) -> Item | None:
    """Read one item, retrying while a transaction is writing it."""
    return next(iter(get_settled([key])), None)


def get_many(wanted: Iterable[Key]) -> list[Item]:
    """Read items with consistent reads, in no particular order. Missing items are omitted."""
    table = settings.text("TABLE")
    found: list[Item] = []
    for batch in batches(dict.fromkeys(wanted), 100):
        pending = {table: {"Keys": [encode(it._asdict()) for it in batch], "ConsistentRead": True}}
        for _ in clock.attempts():
            response = _dynamodb().batch_get_item(RequestItems=pending)
            found += map(decode, response["Responses"].get(table, []))
            if not (pending := response.get("UnprocessedKeys")):
                break
            pending[table]["ConsistentRead"] = True
    return found


def delete_many(doomed: Iterable[Key]) -> None:
    """Delete items in batches. The deletion is not atomic."""
    for batch in batches(doomed, 25):
        requests = [{"DeleteRequest": {"Key": encode(key._asdict())}} for key in batch]
        pending = {settings.text("TABLE"): requests}
        for _ in clock.attempts():
            response = _call_with_retry("batch_write_item", RequestItems=pending)
            if not (pending := response.get("UnprocessedItems")):
                break


def between(
    partition: str,
    low: str,
    high: str,
    *,
    in_view: bool = False,
    descending: bool = False,
    first_page: int = 1000,
) -> Iterator[Item]:
    """Iterate over an inclusive range of sort keys. Pages are read lazily, and grow in size."""
    if low > high:
        return
    request: dict[str, Any] = {
        "TableName": settings.text("TABLE"),
        "KeyConditionExpression": "pk = :pk AND #key BETWEEN :low AND :high",
        "ExpressionAttributeNames": {"#key": "view" if in_view else "sk"},
        "ExpressionAttributeValues": encode({":pk": partition, ":low": low, ":high": high}),
        "ScanIndexForward": not descending,
        "ConsistentRead": True,
        "Limit": first_page,
    }
    if in_view:
        request["IndexName"] = keys.VIEW_INDEX
    while True:
        response = _dynamodb().query(**request)
        yield from map(decode, response["Items"])
        if "LastEvaluatedKey" not in response:
            return
        request["ExclusiveStartKey"] = response["LastEvaluatedKey"]
        request["Limit"] = min(2 * len(response["Items"]) or first_page, 5000)


def starting_with(partition: str, prefix: str = "", *, first_page: int = 1000) -> Iterator[Item]:
    """Iterate over the items whose sort key has a prefix. Every sort key is printable ASCII."""
    return between(partition, prefix or " ", prefix + "\x7f", first_page=first_page)


def after(start: Key, *, first_page: int) -> Iterator[Item]:
    """Iterate over the rest of a partition, after a sort key that may be empty."""
    return between(start.pk, start.sk + " ", "\x7f", first_page=first_page)


def key_of(item: Item) -> Key:
    return Key(item["pk"], item["sk"])


def _item_in(response: Mapping[str, Any] | None) -> Item | None:
    return decode(response["Item"]) if response and response.get("Item") else None


def _dynamodb() -> Any:
    return aws.client("dynamodb")
