"""The table in memory answers as DynamoDB Local does."""

from uuid import uuid4

import boto3
import pytest
from botocore import xform_name
from botocore.exceptions import ClientError
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from bellpull.model.times import HOUR
from bellpull.table import calls
from bellpull.table.keys import Key
from bellpull_dev import template
from tests.harness.expressions import Refusal
from tests.harness.fixtures import running_world
from tests.harness.memory_table import MemoryTable, key_of
from tests.proof.test_faults import OPERATIONS, play

CONDITIONS = [
    "",
    "attribute_exists(pk)",
    "attribute_not_exists(pk) OR a = :a",
    "attribute_exists(pk) AND attribute_not_exists(#view)",
    "a <= :a OR attribute_exists(pk) AND a > :a",
    "attribute_exists(pk) AND (attribute_not_exists(a) OR a < :a AND #view = :view)",
    "attribute_not_exists(hits) OR size(hits) < :two OR contains(hits, :view)",
    "hits = :hits",
]
UPDATES = [
    "SET a = :a, #view = :view",
    "SET a = if_not_exists(a, :a) REMOVE #view, hits",
    "SET b = :a ADD hits :hits, n :two",
]
letters = st.sampled_from(["a", "b", "c", "é"])
keys = st.builds(Key, st.sampled_from("ppq"), letters)
values = st.fixed_dictionaries(
    {
        "a": st.sampled_from([2, 10, "2", "10", b"\xff"]),
        "view": letters,
        "hits": st.sets(letters, min_size=1, max_size=2),
    }
)


@st.composite
def writes(draw):
    key, own, only_if = draw(keys), draw(values), draw(st.sampled_from(CONDITIONS))
    how = draw(st.sampled_from(["put", "put", "put", "delete", *UPDATES]))
    used = {name: it for name, it in (own | {"two": 2}).items() if f":{name}" in only_if + how}
    if how == "put":
        # A view is of one item, since DynamoDB gives no order among equals.
        item = own | {"view": own["view"] + key.sk}
        return calls.put(key, item, only_if=only_if, **used)
    if how == "delete":
        return calls.delete(key, only_if=only_if, **used)
    used |= {"view": own["view"] + key.sk} if "view" in used else {}
    return calls.update(key, how, only_if=only_if, **used)


transactions = st.lists(
    writes(),
    min_size=1,
    max_size=3,
    unique_by=lambda it: key_of(it.request.get("Key") or it.request["Item"]),
)


class Twins:
    """Both tables, empty at first. Each call is made to both."""

    def __init__(self, local):
        self.local, self.memory, self.name = local, MemoryTable(), uuid4().hex
        template.create_table(local, self.name)

    def call(self, operation, request):
        request = self._renamed(request)
        try:
            real = getattr(self.local, xform_name(operation))(**request)
        except ClientError as error:
            real = error.response | {"Error": error.response["Error"]["Code"]}
        try:
            own = self.memory.serve(operation, request)
        except Refusal as refusal:
            own = refusal.more | {"Error": refusal.code}
        if operation == "Query" and "LastEvaluatedKey" not in real and _is_at_its_end(own, request):
            del own["LastEvaluatedKey"]
        assert _gist(own, operation) == _gist(real, operation), f"{operation} {request}"
        return own

    def _renamed(self, part):
        if isinstance(part, list):
            return list(map(self._renamed, part))
        if not isinstance(part, dict):
            return part
        named = {"TableName": self.name} if "TableName" in part else {}
        if "RequestItems" in part:
            [asked] = part["RequestItems"].values()
            named["RequestItems"] = {self.name: asked}
        return {name: self._renamed(it) for name, it in part.items()} | named


def _is_at_its_end(page, request):
    """A full page that ends on its range's last key may offer a next, which is empty, or not."""
    end = request["ExpressionAttributeValues"][":high" if request["ScanIndexForward"] else ":low"]
    return page.get("LastEvaluatedKey", {}).get(request["ExpressionAttributeNames"]["#key"]) == end


def _gist(part, operation, name=""):
    """Without what the layer does not read, and in one order where DynamoDB promises none."""
    if isinstance(part, dict):
        unread = (
            "ResponseMetadata",
            "Message",
            "message",
            "Count",
            "ScannedCount",
            "ConsumedCapacity",
        )
        return {key: _gist(it, operation, key) for key, it in part.items() if key not in unread}
    if name == "SS":
        return sorted(part)
    if isinstance(part, list):
        items = [_gist(it, operation) for it in part]
        return sorted(items, key=key_of) if operation in ("Scan", "BatchGetItem") else items
    return part


@pytest.fixture(scope="module")
def local(dynamodb_local):
    return boto3.client("dynamodb", endpoint_url=dynamodb_local)


def walk(twins, by, *, limit, forward=True):
    request = {
        "TableName": "",
        "KeyConditionExpression": "pk = :pk AND #key BETWEEN :low AND :high",
        "ExpressionAttributeNames": {"#key": by},
        "ExpressionAttributeValues": calls.encode({":pk": "p", ":low": "b", ":high": "é"}),
        "ScanIndexForward": forward,
        "Limit": limit,
    } | ({"IndexName": "views"} if by == "view" else {})
    pages = [twins.call("Query", request)]
    while start := pages[-1].get("LastEvaluatedKey"):
        pages.append(twins.call("Query", request | {"ExclusiveStartKey": start}))
    return [len(it["Items"]) for it in pages]


def test_generated_writes_transactions_and_pages_get_the_same_answers(local):
    @settings(max_examples=2 * settings().max_examples, phases=[Phase.generate])
    @given(
        st.lists(transactions, min_size=8, max_size=16),
        st.integers(1, 3),
        st.booleans(),
    )
    def compare(steps, limit, forward):
        twins = Twins(local)
        for step in steps:
            if len(step) == 1:
                twins.call(f"{step[0].kind}Item", step[0].request)
                continue
            items = [{it.kind: it.request} for it in step]
            request = {"TransactItems": items, "ClientRequestToken": uuid4().hex}
            if "Error" not in twins.call("TransactWriteItems", request):
                twins.call("TransactWriteItems", request)
        twins.call("Scan", {"TableName": ""})
        for by in ("sk", "view"):
            walk(twins, by, limit=limit, forward=forward)

    compare()


def test_both_end_a_page_at_a_megabyte_and_refuse_an_item_over_400_kb(local):
    twins = Twins(local)
    for sort_key, size in zip("bcdefg", [300_000] * 5 + [410_000], strict=True):
        put = twins.call("PutItem", calls.put(Key("p", sort_key), {"a": "x" * size}).request)
    assert (put, walk(twins, "sk", limit=9)) == ({"Error": "ValidationException"}, [4, 1])


@pytest.mark.parametrize("how", ["SET name = :a", "SET a = :a REMOVE a", "SET a = :b"])
def test_both_refuse_a_reserved_word_an_overlap_and_an_undefined_operand(local, how):
    request = calls.update(Key("p"), how, a=1).request
    assert Twins(local).call("UpdateItem", request) == {"Error": "ValidationException"}


def test_both_refuse_a_transaction_that_names_an_item_twice(local):
    twice = [{it.kind: it.request} for it in (calls.put(Key("p"), {}), calls.delete(Key("p")))]
    request = {"TransactItems": twice, "ClientRequestToken": uuid4().hex}
    assert Twins(local).call("TransactWriteItems", request) == {"Error": "ValidationException"}


def test_the_calls_of_every_operation_get_the_same_answers(local, push_service):
    with running_world(None) as world, pytest.MonkeyPatch.context() as patch:
        for operation in OPERATIONS.values():
            play(world, operation, None)
        patch.setenv("BELLPULL_PUSH_ORIGINS", push_service.origin)
        ada = world.user("ada")
        world.directory(put=[{"id": "ada", "email": "ada@example.com"}])
        ada.call("POST", "/devices", push_service.subscribe().subscription).ok()
        ada.send(send_email=True)
        world.wait(HOUR)
    twins = Twins(local)
    for call in world.wire.calls:
        if call.service == "dynamodb":
            twins.call(call.operation, call.request)
    assert twins.memory.partitions == world.wire.table.partitions
