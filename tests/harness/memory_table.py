"""The table in memory. tests/proof/test_memory_table.py holds it to DynamoDB Local."""

from botocore import xform_name

from tests.harness import expressions
from tests.harness.expressions import Refusal, require

_MAX_ITEM = 400 * 1024
_MAX_PAGE = 2**20
_RANGE = "pk = :pk AND #key BETWEEN :low AND :high"


def key_of(item):
    return item["pk"]["S"], item["sk"]["S"]


def size_of(item):
    """In bytes. A number is taken to be as long as its digits, which is a little more."""
    size = 0
    for name, tagged in item.items():
        [value] = tagged.values()
        if type(value) is list:
            value = "".join(value)
        if type(value) is str and not value.isascii():
            value = value.encode()
        size += len(name) + (1 if type(value) is bool else len(value))
    return size


class MemoryTable:
    """It has a method for each operation, from the SDK's parameters to the SDK's answer."""

    def __init__(self):
        self.partitions = {}
        """The items by their two keys. An item is replaced, and never changed."""
        self._tokens = set()

    def serve(self, operation, request):
        return getattr(self, xform_name(operation))(request)

    def readable(self, partition):
        """The items of a partition, as a read outside a transaction finds them."""
        return self.partitions.get(partition, {})

    def stored(self, key):
        return self.partitions.get(key[0], {}).get(key[1])

    def store(self, changes):
        """Apply one write or one transaction: by key, the new item or None."""
        for (partition, sort_key), item in changes.items():
            if item:
                self.partitions.setdefault(partition, {})[sort_key] = item
            else:
                self.partitions.get(partition, {}).pop(sort_key, None)

    def _read(self, key):
        partition, sort_key = key_of(key)
        return self.readable(partition).get(sort_key)

    def get_item(self, request):
        return _holding("Item", self._read(request["Key"]))

    def transact_get_items(self, request):
        found = (self.stored(key_of(it["Get"]["Key"])) for it in request["TransactItems"])
        return {"Responses": [_holding("Item", it) for it in found]}

    def batch_get_item(self, request):
        [(table, asked)] = request["RequestItems"].items()
        _require_distinct(asked["Keys"], most=100)
        found = list(filter(None, map(self._read, asked["Keys"])))
        return {"Responses": {table: found}, "UnprocessedKeys": {}}

    def scan(self, _):
        return {"Items": [it for items in self.partitions.values() for it in items.values()]}

    def query(self, request):
        by = "view" if "IndexName" in request else "sk"
        require(request["KeyConditionExpression"] == _RANGE, "only a range is known here")
        require(request["ExpressionAttributeNames"] == {"#key": by}, "not the sort key")
        values = request["ExpressionAttributeValues"]
        partition, low, high = (values[it]["S"] for it in (":pk", ":low", ":high"))
        require(low <= high, "the range is upside down")
        items, forward = self.readable(partition), request.get("ScanIndexForward", True)
        if by == "sk":
            places = [(it, it) for it in items if low <= it <= high]
        else:
            views = ((it["view"]["S"], key) for key, it in items.items() if "view" in it)
            places = [it for it in views if low <= it[0] <= high]
        if start := request.get("ExclusiveStartKey"):
            last = start[by]["S"], start["sk"]["S"]
            places = [it for it in places if (it > last if forward else it < last)]
        page, size = [], 0
        for _, sort_key in sorted(places, reverse=not forward):
            page.append(item := items[sort_key])
            size += size_of(item)
            if len(page) == request.get("Limit") or size >= _MAX_PAGE:
                return {
                    "Items": page,
                    "LastEvaluatedKey": {it: item[it] for it in ("pk", "sk", by)},
                }
        return {"Items": page}

    def put_item(self, request):
        return self._write("Put", request)

    def update_item(self, request):
        return self._write("Update", request)

    def delete_item(self, request):
        return self._write("Delete", request)

    def batch_write_item(self, request):
        [writes] = request["RequestItems"].values()
        parts = [(kind, it) for each in writes for kind, it in each.items()]
        _require_distinct([it.get("Key") or it["Item"] for _, it in parts], most=25)
        for kind, it in parts:
            self._write(kind.removesuffix("Request"), it)
        return {"UnprocessedItems": {}}

    def transact_write_items(self, request):
        if request["ClientRequestToken"] in self._tokens:
            return {}
        writes = [write for each in request["TransactItems"] for write in each.items()]
        _require_distinct([it.get("Key") or it["Item"] for _, it in writes], most=100)
        changes, reasons = {}, []
        for kind, write in writes:
            try:
                changes |= self._decide(kind, write)
                reasons.append({"Code": "None"})
            except Refusal as refusal:
                if refusal.code != "ConditionalCheckFailedException":
                    raise
                reasons.append({"Code": "ConditionalCheckFailed", **refusal.more})
        if len(changes) < len(writes):
            raise Refusal("TransactionCanceledException", CancellationReasons=reasons)
        self._tokens.add(request["ClientRequestToken"])
        self.store(changes)
        return {}

    def _write(self, kind, request):
        change = self._decide(kind, request)
        before = self.stored(*change)
        self.store(change)
        return _holding("Attributes", request.get("ReturnValues") == "ALL_OLD" and before)

    def _decide(self, kind, request):
        """Give the change that a write makes, or refuse it."""
        key = key_of(request.get("Key") or request["Item"])
        only_if, how = request.get("ConditionExpression", ""), request.get("UpdateExpression", "")
        given = request.get("ExpressionAttributeNames", {}) | request.get(
            "ExpressionAttributeValues", {}
        )
        require(given.keys() == expressions.placeholders(only_if, how), "unused or undefined")
        require(0 < len(key[0].encode()) <= 2048 and 0 < len(key[1].encode()) <= 1024, "a bad key")
        before, apply = self.stored(key), how and expressions.update(how)
        if only_if and not expressions.condition(only_if)(before or {}, given):
            shown = request.get("ReturnValuesOnConditionCheckFailure") == "ALL_OLD" and before
            raise Refusal("ConditionalCheckFailedException", **_holding("Item", shown))
        after = apply(before or request["Key"], given) if kind == "Update" else request.get("Item")
        if after:
            require(size_of(after) <= _MAX_ITEM, "the item is too large")
            require(after.get("view", {"S": "-"}).get("S"), "a bad key for the index")
            require({"SS": []} not in after.values(), "an empty set")
        return {key: after}


def _holding(name, item):
    return {name: item} if item else {}


def _require_distinct(keys, *, most):
    require(0 < len(set(map(key_of, keys))) == len(keys) <= most, "too many, or one twice")
