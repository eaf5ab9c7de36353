"""The table in memory, with transactions that take time.

As in DynamoDB, a transaction holds its items and then writes them one by one. Until an item's turn
comes, a read finds it as it was, and a write or a transaction that names it is refused.
"""

from tests.harness.expressions import Refusal
from tests.harness.memory_table import MemoryTable, key_of


class SlowTable(MemoryTable):
    def __init__(self, on_transaction, on_stale_read):
        super().__init__()
        self._on_transaction, self._on_stale_read = on_transaction, on_stale_read
        self._held = {}
        """By partition and sort key, the items as they were."""
        self._in_transaction = False

    def readable(self, partition):
        items = super().readable(partition)
        if held := self._held.get(partition):
            return {key: item for key, item in (items | held).items() if item}
        return items

    def is_held(self, key):
        return key[1] in self._held.get(key[0], ())

    def release(self, key, item):
        """Let an item that a transaction wrote be read, and tell if it could not be before."""
        if was_held := self.is_held(key) and self.stored(key) is item:
            del self._held[key[0]][key[1]]
        return was_held

    def _read(self, key):
        if self.is_held(key_of(key)):
            self._on_stale_read(key_of(key))
        return super()._read(key)

    def store(self, changes):
        if self._in_transaction:
            for key in changes:
                self._held.setdefault(key[0], {})[key[1]] = self.stored(key)
        super().store(changes)
        if self._in_transaction:
            self._on_transaction(changes)

    def transact_write_items(self, request):
        if request["ClientRequestToken"] not in self._tokens:
            self._require_free(request)
        self._in_transaction = True
        try:
            return super().transact_write_items(request)
        finally:
            self._in_transaction = False

    def transact_get_items(self, request):
        self._require_free(request)
        return super().transact_get_items(request)

    def batch_write_item(self, request):
        [writes] = request["RequestItems"].values()
        if any(self.is_held(key_of(it["DeleteRequest"]["Key"])) for it in writes):
            raise Refusal("TransactionConflictException")
        return super().batch_write_item(request)

    def _write(self, kind, request):
        if self.is_held(key_of(request.get("Key") or request["Item"])):
            raise Refusal("TransactionConflictException")
        return super()._write(kind, request)

    def _require_free(self, request):
        parts = [part for each in request["TransactItems"] for part in each.values()]
        held = [self.is_held(key_of(it.get("Key") or it["Item"])) for it in parts]
        if any(held):
            reasons = [{"Code": "TransactionConflict" if it else "None"} for it in held]
            raise Refusal("TransactionCanceledException", CancellationReasons=reasons)
