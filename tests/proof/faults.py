"""What can go wrong with one attempt at a call. A fault that does not apply to it gives None."""

from contextlib import contextmanager

from bellpull.model.times import MINUTE
from tests.harness import wire


def throttling(call):
    return wire.error("ThrottlingException", 429 if call.service != "dynamodb" else 400)


def conflict(call):
    if call.operation in ("TransactWriteItems", "TransactGetItems"):
        return wire.cancelled(call)
    if call.operation in ("PutItem", "UpdateItem", "DeleteItem"):
        return wire.error("TransactionConflictException")
    return None


def unprocessed(call):
    match call.operation:
        case "BatchGetItem":
            pending = call.request["RequestItems"]
            return wire.answer(Responses={}, UnprocessedKeys=pending)
        case "BatchWriteItem":
            return wire.answer(UnprocessedItems=call.request["RequestItems"])
        case "SendMessageBatch":
            return wire.answer(Failed=[{"Id": it["Id"]} for it in call.request["Entries"]])
        case "PutEvents":
            failed = [{"ErrorCode": "ThrottlingException"} for _ in call.request["Entries"]]
            return wire.answer(FailedEntryCount=len(failed), Entries=failed)
        case "TransactWriteItems":
            return wire.cancelled(call, "ThrottlingError")
    return None


def lost_reply(call):
    call.send()
    return wire.timeout()


def death_before(call):
    raise wire.Death


def death_after(call):
    call.send()
    raise wire.Death


def without_newest(call):
    outcome = call.send()
    del outcome[0][1]["Items"][0]
    return outcome


class StaleReads:
    """Each commit reaches its head at once, and its other items only after so many reads of them.

    Or after a minute, if nothing reads them: time passes in a jump while a timer waits.

    DynamoDB can do that, and no emulator does. Conditions are still checked against the truth.
    With `piling_up`, an item stays behind even when the head has gone on to a further commit.
    """

    def __init__(self, world, *, reads=2, kinds=("Put", "Delete"), piling_up=False):
        self.world, self.reads, self.kinds, self.piling_up = world, reads, kinds, piling_up
        self.struck = 0
        self._old, self._left, self._until = {}, 0, 0

    def __call__(self, call):
        if self.world.now > self._until:
            self._left = 0
        if call.operation == "TransactWriteItems":
            return self._commit(call)
        if self._is_of_other_items(call) and self._left and self._old:
            return self._read(call)
        return None

    @staticmethod
    def _is_of_other_items(call):
        if call.operation == "GetItem":
            return call.request["Key"]["sk"]["S"] != "head"
        return call.operation in ("BatchGetItem", "Query")

    def _commit(self, call):
        head, *others = (write for each in call.request["TransactItems"] for write in each.items())
        if "counters" not in head[1].get("Item", {}):
            return None
        keys = {self._key(it.get("Key") or it["Item"]): kind for kind, it in others}
        before = self._items([key for key, kind in keys.items() if kind in self.kinds])
        outcome = call.send()
        if outcome[0][0].status_code == 200:
            behind = self._old if self.piling_up and self._left else {}
            earlier = {key: it for key, it in behind.items() if key not in keys}
            self._old, self._left = earlier | before, self.reads
            self._until = self.world.now + MINUTE
        return outcome

    def _read(self, call):
        if not any(partition in str(call.request) for partition, _ in self._old):
            return None
        self._left, self.struck = self._left - 1, self.struck + 1
        present = self._items(self._old)
        self._store(self._old)
        outcome = call.send()
        self._store(present)
        return outcome

    @staticmethod
    def _key(item):
        return item["pk"]["S"], item["sk"]["S"]

    def _items(self, keys):
        with self._unseen() as table:
            return {key: table.get_item(**self._where(key)).get("Item") for key in keys}

    def _store(self, items):
        with self._unseen() as table:
            for key, item in items.items():
                if item:
                    table.put_item(TableName=self.world.table, Item=item)
                else:
                    table.delete_item(**self._where(key))

    def _where(self, key):
        return {"TableName": self.world.table, "Key": {"pk": {"S": key[0]}, "sk": {"S": key[1]}}}

    @contextmanager
    def _unseen(self):
        """These calls are the table's own doing, and no function's."""
        running, self.world.running = self.world.running, []
        yield self.world.dynamodb
        self.world.running = running
