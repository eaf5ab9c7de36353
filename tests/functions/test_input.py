import gzip
import json

import pytest

from bellpull.model.errors import ValidationFailed
from tests.harness import wire
from tests.harness.world import INBOX


@pytest.fixture
def table_url():
    return None


def nested(depth, leaf=1, key="a"):
    return leaf if depth == 0 else {key: nested(depth - 1, leaf, key)}


LENGTHS = {"title": 500, "body": 5000, "color": 50, "entity_title": 500}
LENGTHS |= dict.fromkeys(("type", "category", "action", "entity_type"), 100)
LENGTHS |= dict.fromkeys(("icon", "actor_name", "actor_id", "entity_id", "workspace_id"), 200)
BAD_FIELDS = {
    "title": [None, " ", 5],
    "user_id": [None, "", " \n", True, 1.5, "x" * 201],
    "action_url": [
        *("javascript:alert(1)", " javascript:x", "data:text/html,x", "//evil.example", "x/y"),
        *("/\\evil.example", "/\t/evil.example", "https://", "http://[", "/" + "x" * 2000),
    ],
    "actor_type": ["robot"],
    "actor_email": ["nobody", "a@b.io\nBcc: c@d.io", "a@b.io, c@d.io"],
    "metadata": [[], "x", nested(33), {"a": "x" * 16_377}, {"a": float("inf")}],
    "expires_at": ["soon", 5, "2999-01-01", "0001-01-01T00:00:00+23:00", "2030-01-01T00:00:00"],
    "critical": ["maybe"],
    "is_read": [True],
}


def test_each_length_is_counted_in_characters_up_to_its_limit(ada):
    ada.send(**{name: "😀" * most for name, most in LENGTHS.items()}, metadata=nested(32))
    ada.send(metadata={"a": "x" * 16_376})
    for name, most in LENGTHS.items():
        with pytest.raises(ValidationFailed, match=f"^{name}: .*{most}"):
            ada.send(**{name: "x" * (most + 1)})


@pytest.mark.parametrize("field", BAD_FIELDS)
def test_a_bad_field_is_named_and_nothing_is_written(world, ada, field):
    for value in BAD_FIELDS[field]:
        with pytest.raises(ValidationFailed, match=f"^{field}: "):
            world.invoke("create_notification", ada.draft() | {field: value})
    assert world.items() == []


@pytest.mark.parametrize(
    "payload", [None, [], "x", {"notifications": []}, {"notifications": [{}] * 101}]
)
def test_a_payload_of_the_wrong_shape_is_refused(world, payload):
    with pytest.raises(ValidationFailed, match=r"^(payload|notifications)"):
        world.invoke("create_notification", payload)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_body_may_come_in_any_unicode_encoding(ada, encoding):
    body = '{"title": "Grüße 😀"}'.encode(encoding)
    assert ada.call("POST", body=body).ok()["notification"]["title"] == "Grüße 😀"


BAD_BODIES = [
    ("", "{", "body"),
    ("", "[]", "body"),
    ("", "[" * 100_000, "body"),
    ("", '{"title": "é"}'.encode("latin-1"), "body"),
    ("", '{"title": "x", "metadata": {"a": NaN}}', "body"),
    ("", '{"title": "x", "metadata": {"a": 1e999}}', "metadata"),
    ("", {"title": "x", "body": "a", "message": "b"}, "body"),
    ("", {"title": "x", "sentBy": "root"}, "sentBy"),
    ("/read-all", {"through": "yesterday"}, "through"),
    ("/socket-ticket", {"channel": "x"}, "channel"),
    ("/bulk-read", None, "notification_ids"),
    ("/bulk-read", {"notification_ids": []}, "notification_ids"),
    ("/bulk-delete", {"notification_ids": ["x"] * 501}, "notification_ids"),
    ("/bulk-unread", {"notification_ids": [None]}, "notification_ids.0"),
    ("/broadcast", {"title": "x" * 201, "body": "x"}, "title"),
    ("/broadcast", {"title": "x", "body": "x" * 1001}, "body"),
    ("/broadcast", {"title": "x", "body": "x", "action_url": "javascript:x"}, "action_url"),
]


def test_a_bad_body_is_a_400_that_names_the_field(world):
    admin = world.user("ada", role="admin")
    for path, body, field in BAD_BODIES:
        assert admin.call("POST", path, body).refusal == (400, "validation_failed", field)
    assert admin.call("POST", body={"title": "x", "\ud800": 1}).status == 400
    assert admin.call("POST", body=" " * (256 * 1024 + 1)).refusal == (413, "too_large")
    long_key = {"Idempotency-Key": "k" * 201}
    assert admin.call("POST", body={"title": "x"}, headers=long_key).refusal[2] == "Idempotency-Key"
    assert world.items() == []


BAD_PARAMETERS = {
    "limit": ["0", "-1", "many", "1,2"],
    "offset": ["-1", "9" * 5000],
    "page": ["0"],
    "read": ["perhaps"],
    "include_deleted": ["all"],
    "ids": [",".join(map(str, range(101)))],
    "colour": ["red"],
    "order_by": [
        "{",
        [1],
        [{"no": "asc"}],
        [{"type": "up"}],
        [{"metadata": "asc"}],
        [{"type": "asc"}] * 6,
    ],
    "filter": [
        *("{", "[" * 5000, [], {"no": 1}, {"actor": {"no": 1}}, {"actor": 1}, {"\ud800": 1}),
        *({"OR": {}}, {"AND": [1]}, {"title": {}}, {"title": []}, {"title": {"like": "x"}}),
        *({"title": {"in": "x"}}, {"title": {"lt": None}}, {"is_read": "x"}, {"metadata": 1}),
        *({"created_at": {"gt": "May"}}, {"created_at": {"contains": "2"}}),
        *({"metadata": {"a": {"lt": []}}}, {"metadata": {"a": {"startsWith": 1}}}),
        nested(8, {"title": "x"}, "NOT"),
        {"metadata": nested(8)},
        {"OR": [{"title": "x"}] * 51},
        {"OR": [{}] * 51},
    ],
}


@pytest.mark.parametrize("name", BAD_PARAMETERS)
def test_a_bad_parameter_is_a_400_that_names_it(ada, name):
    for value in BAD_PARAMETERS[name]:
        assert ada.call("GET", **{name: value}).refusal == (400, "validation_failed", name), value


def test_a_refusal_speaks_of_json_and_not_of_python(ada):
    replies = [
        ada.call("PATCH", "/preferences", {"muted_types": "a"}),
        ada.call("PATCH", "/preferences", {"muted_types": ["a"] * 51}),
        ada.call("POST", body={"title": 1, "metadata": []}),
        ada.call("POST", body='{"metadata": {"a": ' + "9" * 5000 + "}}"),
        ada.call("GET", order_by="type"),
        ada.call("GET", filter={"actor": None}),
    ]
    assert [reply.json["error"]["message"] for reply in replies] == [
        "muted_types: must be a list",
        "muted_types: must have at most 50 items",
        "title: must be text; metadata: must be a JSON object",
        "body: is not valid JSON: a number of 5000 digits is too long",
        'order_by: must be JSON, such as [{"created_at": "desc"}]',
        'filter: actor takes an object of its fields, such as {"id": null}',
    ]


def test_parameters_that_contradict_each_other_are_refused(ada):
    for query in (
        {"page": 2, "offset": 0},
        {"after": "x", "before": "y"},
        {"read": 1, "unreadOnly": 1},
    ):
        assert ada.call("GET", **query).status == 400
    assert ada.call("POST", "/read-all", through="x").refusal[2] == "through"


def test_parameters_are_taken_as_people_write_them(ada):
    sent = [ada.send(type="a")]
    assert ada.list(unreadOnly="TRUE", includeDeleted="0", limit="", _="123", type="a") == sent
    assert ada.list(filter=nested(7, {"title": "x"}, "NOT")) == sent
    assert ada.list(filter={"OR": [{"type": "a"}] * 50}) == sent
    for time in ("2020-01-01", "2020-01-01T02:00:00+02:00", "2020-01-01t02:00:00.5 02:00"):
        assert ada.list(filter={"createdAt": {"gte": time}}, orderBy={"createdAt": "ASC"}) == sent


def test_an_unexpected_failure_reveals_nothing_and_logs_hold_no_text(world, ada, caplog):
    ada.call("POST", body={"title": "confidential", "actor_email": "confidential"})
    failure = wire.answer(400, Error={"Code": "ValidationException", "Message": "confidential"})
    world.wire.fault = lambda call: call.operation == "TransactWriteItems" and failure
    reply = ada.call("POST", body={"title": "confidential"})
    assert reply.json["error"] == {
        "code": "internal_error",
        "message": "Something went wrong.",
        "details": [],
    }
    logged = json.dumps([vars(it) for it in caplog.records], default=str)
    assert "TransactWriteItems: ValidationException" in logged
    assert "confidential" not in logged
    assert ada.credential not in logged


def test_the_script_is_served_compressed_and_cacheable(world):
    plain = world.http("GET", "/bellpull.js")
    packed = world.http("GET", "/bellpull.js", headers={"Accept-Encoding": "gzip, br"})
    assert gzip.decompress(packed.text).decode() == plain.text
    assert len(packed.text) <= 32_000
    assert plain.headers["cache-control"].startswith("public")
    assert (
        world.http("GET", "/bellpull.js", headers={"If-None-Match": plain.headers["etag"]}).status
        == 304
    )
    assert world.http("GET", INBOX).headers["cache-control"] == "no-store"
