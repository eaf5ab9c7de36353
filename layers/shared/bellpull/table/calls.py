"""The calls to DynamoDB, in plain Python values, with the retries that the SDK does not make."""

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

_ASSIGNED = re.compile(r"(?:SET|ADD|,) #?(\w+) [=:]")
_TAGS = {str: "S", bytes: "B", bool: "BOOL"}
_TRANSIENT_REASONS = frozenset(
    {"TransactionConflict", "ThrottlingError", "ProvisionedThroughputExceeded"}
)


class Write(NamedTuple):
    """One write, to be made by itself or in a transaction."""

    kind: Literal["Put", "Update", "Delete"]
    request: dict[str, Any]


class Cancelled(Exception):
    """Nothing was written. With no failed condition, the table was only busy."""

    def __init__(self, failed: dict[int, Item | None]) -> None:
        super().__init__()
        self.failed = failed
        """For each write whose condition failed, by its index: the item that is there."""


def ttl(instant: int) -> int:
    """Give the value of the `ttl` attribute for an item that is not needed after this instant."""
    return round_up(instant, SECOND) // SECOND


def encode(values: Mapping[str, Any]) -> Item:
    """Put values in DynamoDB's notation, leaving out each None."""
    return {name: _encode_value(value) for name, value in values.items() if value is not None}


def _encode_value(value: object) -> Item:
    if type(value) is int:
        return {"N": str(value)}
    if isinstance(value, set):
        return {"SS": sorted(value)}
    return {_TAGS.get(type(value), "S"): value}


def decode(stored: Mapping[str, Any]) -> Item:
    """Read an item, unless a later release wrote it: rewriting that could drop what it added."""
    item = {
        name: value if tag == "S" else _decode_value(tag, value)
        for name, tagged in stored.items()
        for tag, value in tagged.items()
    }
    if item.get("format", 0) > formats.LATEST:
        raise Unavailable("The data was written by a later release. Try again.")
    return item


def _decode_value(tag: str, value: Any) -> Any:
    if tag == "B" and isinstance(value, str):  # as a stream's record and a query's item have it
        return b64decode(value)
    return int(value) if tag == "N" else value


def put(key: Key, values: Mapping[str, Any], *, only_if: str = "", **operands: object) -> Write:
    """Describe writing a whole item. A `format` among the values is the lowest it may get."""
    item = encode(key._asdict() | dict(values))
    number = max(values.get("format", 0), formats.required(keys.kind(key), item))
    return Write("Put", _request({"Item": item | encode({"format": number})}, only_if, operands))


def update(key: Key, expression: str, *, only_if: str = "", **operands: object) -> Write:
    """Describe a change to an item. The expression must have a SET clause."""
    kind = keys.kind(key)
    number = formats.required(kind, _ASSIGNED.findall(expression))
    # The item's other attributes may need a higher format than the lowest of its kind.
    value = ":format" if number > formats.required(kind) else "if_not_exists(#format, :format)"
    expression = expression.replace("SET ", f"SET #format = {value}, ", 1)
    request = {"Key": encode(key._asdict()), "UpdateExpression": expression}
    return Write("Update", _request(request, only_if, {"format": number, **operands}))


def delete(key: Key, *, only_if: str = "", **operands: object) -> Write:
    """Describe the deleting of an item."""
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
    """Make one write, or raise `Cancelled` if its condition fails."""
    try:
        _between_transactions(f"{one.kind.lower()}_item", **one.request)
    except ClientError as error:
        if error.response["Error"]["Code"] != "ConditionalCheckFailedException":
            raise
        raise Cancelled({0: _found(error.response)}) from None


def try_write(one: Write) -> bool:
    """Make one write, and tell whether its condition held."""
    try:
        write(one)
    except Cancelled:
        return False
    return True


def take(key: Key) -> Item | None:
    """Delete an item and give it. Of several callers, one gets it."""
    answer = _between_transactions("delete_item", **delete(key).request, ReturnValues="ALL_OLD")
    return decode(answer["Attributes"]) if answer.get("Attributes") else None


def _between_transactions(operation: str, **request: Any) -> Any:
    """Make a call that fails with no effect while a transaction holds its item."""
    attempts = clock.attempts()
    while True:
        next(attempts)
        try:
            return getattr(_dynamodb(), operation)(**request)
        except ClientError as error:
            is_held = error.response["Error"]["Code"] == "TransactionConflictException"
            if not is_held and not _is_transient(error):
                raise


def transact_once(writes: Sequence[Write]) -> None:
    """Make all the writes, or raise `Cancelled`.

    The SDK sends one request token with all its attempts, so if the reply to a transaction is
    lost, the next attempt succeeds without applying it again.
    """
    try:
        _dynamodb().transact_write_items(TransactItems=[{it.kind: it.request} for it in writes])
    except ClientError as error:
        reasons: Any = error.response.get("CancellationReasons", [])
        failed = {
            index: _found(reason)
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
    """Make all the writes, waiting out a busy table. Give the conditions that failed, if any."""
    for _ in clock.attempts():
        try:
            transact_once(writes)
            break
        except Cancelled as cancelled:
            if cancelled.failed:
                return cancelled.failed
    return {}


def get(key: Key) -> Item | None:
    """Read one item as it is now."""
    answer = _dynamodb().get_item(
        TableName=settings.text("TABLE"), Key=encode(key._asdict()), ConsistentRead=True
    )
    return _found(answer)


def get_settled(wanted: Iterable[Key]) -> list[Item]:
    """Read items at one instant for each 100, once no transaction is at work on any of them.

    Other reads can meet a transaction halfway. This takes twice their capacity.
    """
    table, found = settings.text("TABLE"), list[Item]()
    for batch in batches(wanted, 100):
        gets = [{"Get": {"TableName": table, "Key": encode(it._asdict())}} for it in batch]
        answer = _between_transactions("transact_get_items", TransactItems=gets)
        found += filter(None, map(_found, answer["Responses"]))
    return found


def get_one_settled(key: Key) -> Item | None:
    """Read one item, once no transaction is at work on it."""
    return next(iter(get_settled([key])), None)


def get_many(wanted: Iterable[Key]) -> list[Item]:
    """Read items as they are now, in no order. Those that do not exist are left out."""
    table = settings.text("TABLE")
    found: list[Item] = []
    for batch in batches(dict.fromkeys(wanted), 100):
        pending = {table: {"Keys": [encode(it._asdict()) for it in batch], "ConsistentRead": True}}
        for _ in clock.attempts():
            answer = _dynamodb().batch_get_item(RequestItems=pending)
            found += map(decode, answer["Responses"].get(table, []))
            if not (pending := answer.get("UnprocessedKeys")):
                break
            pending[table]["ConsistentRead"] = True
    return found


def delete_many(doomed: Iterable[Key]) -> None:
    """Delete items, not all at one instant."""
    for batch in batches(doomed, 25):
        requests = [{"DeleteRequest": {"Key": encode(key._asdict())}} for key in batch]
        pending = {settings.text("TABLE"): requests}
        for _ in clock.attempts():
            answer = _between_transactions("batch_write_item", RequestItems=pending)
            if not (pending := answer.get("UnprocessedItems")):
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
    """Walk a range of sort keys, ends included, reading ever larger pages only as they are used."""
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
        answer = _dynamodb().query(**request)
        yield from map(decode, answer["Items"])
        if "LastEvaluatedKey" not in answer:
            return
        request["ExclusiveStartKey"] = answer["LastEvaluatedKey"]
        request["Limit"] = min(2 * len(answer["Items"]) or first_page, 5000)


def starting_with(partition: str, prefix: str = "", *, first_page: int = 1000) -> Iterator[Item]:
    """Walk the sort keys that have a prefix. Every sort key is printable ASCII."""
    return between(partition, prefix or " ", prefix + "\x7f", first_page=first_page)


def after(start: Key, *, first_page: int) -> Iterator[Item]:
    """Walk the rest of a partition, past a sort key that may be empty."""
    return between(start.pk, start.sk + " ", "\x7f", first_page=first_page)


def key_of(item: Item) -> Key:
    """Give the key of an item that was read."""
    return Key(item["pk"], item["sk"])


def _found(answer: Mapping[str, Any] | None) -> Item | None:
    return decode(answer["Item"]) if answer and answer.get("Item") else None


def _dynamodb() -> Any:
    return aws.client("dynamodb")
