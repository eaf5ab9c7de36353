import json
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from uuid import UUID

import jwt
import pytest
from botocore.config import Config

from bellpull_client import (
    Bellpull,
    BellpullError,
    Conflict,
    Stack,
    StackError,
    Unavailable,
    ValidationFailed,
)
from bellpull_client.tokens import sign_token
from bellpull_dev import template
from tests.tools.fake_aws import OUTPUTS, SECRET, HangsUp, Raises, Refuses


@pytest.fixture
def bellpull(aws):
    return Bellpull("bellpull")


def drafts(count, **fields):
    return ({"user_id": "a", "title": str(number), **fields} for number in range(count))


def test_the_stack_is_looked_up_once_and_only_when_needed(aws, bellpull):
    assert aws.lookups == 0
    bellpull.notify("a", "One")
    assert bellpull.notify("a", "Two")["notification"]["title"] == "Two"
    assert aws.lookups == 1


def test_known_outputs_spare_the_lookup(aws):
    Bellpull(Stack("bellpull", outputs=OUTPUTS)).notify("a", "Hi")
    assert (aws.lookups, len(aws.payloads)) == (0, 1)


def test_a_missing_stack_or_output_is_named(aws):
    with pytest.raises(StackError, match="elsewhere does not exist"):
        Bellpull("elsewhere").notify("a", "Hi")
    with pytest.raises(StackError, match="no output CreateFunctionName"):
        Bellpull(Stack("other", outputs={})).notify("a", "Hi")


def test_every_retry_carries_the_same_key_and_the_next_call_another(aws, bellpull):
    aws.first_answers = [HangsUp(), Refuses(429, "TooManyRequestsException"), Raises("Unavailable")]
    bellpull.notify("a", "Hi")
    bellpull.notify("a", "Hi")
    *attempts, next_call = (payload["idempotency_key"] for payload in aws.payloads)
    assert attempts == [attempts[0]] * 4
    assert next_call != attempts[0]


@pytest.mark.parametrize("name", ["idempotency_key", "idempotencyKey"])
def test_the_callers_own_key_is_kept(aws, bellpull, name):
    bellpull.notify_many(drafts(1, **{name: "mine"}))
    assert aws.payloads == [{"notifications": [{"user_id": "a", "title": "0", name: "mine"}]}]


@pytest.mark.parametrize(
    ("answer", "error", "attempts"),
    [
        (Raises("ValidationFailed"), ValidationFailed, 1),
        (Raises("Conflict"), Conflict, 1),
        (Raises("KeyError"), BellpullError, 1),
        (Refuses(403, "AccessDeniedException"), StackError, 1),
        (Raises("Sandbox.Timedout"), Unavailable, 5),
        (Refuses(500, "ServiceException"), Unavailable, 5),
        (HangsUp(), Unavailable, 5),
    ],
)
def test_only_what_may_pass_is_retried(aws, bellpull, answer, error, attempts):
    aws.function = lambda _: answer
    with pytest.raises(BellpullError) as raised:
        bellpull.notify("a", "Hi")
    assert (raised.type, len(aws.payloads)) == (error, attempts)


@pytest.mark.parametrize("config", [None, Config(retries={"mode": "standard"})])
def test_issuing_a_key_is_never_retried(aws, config):
    aws.first_answers = [HangsUp()]
    with pytest.raises(Unavailable):
        Bellpull(Stack("bellpull", config=config)).issue_key("a")
    assert len(aws.payloads) == 1


def test_the_client_waits_longer_than_any_function_may_run(bellpull):
    longest = max(it["Timeout"] for it in template.functions().values())
    assert bellpull.stack.client("lambda").meta.config.read_timeout > longest


def test_a_long_list_goes_in_batches_and_comes_back_in_order(aws, bellpull):
    results = bellpull.notify_many(drafts(250))
    assert [len(payload["notifications"]) for payload in aws.payloads] == [100, 100, 50]
    assert [each["notification"]["title"] for each in results] == [str(n) for n in range(250)]


def test_batches_of_the_largest_notifications_fit_lambda(aws, bellpull):
    assert len(bellpull.notify_many(drafts(100, body="🔔" * 5000, data={"a": "b" * 16000}))) == 100
    assert max(len(json.dumps(payload)) for payload in aws.payloads) < 6_000_000


def test_an_error_names_its_place_in_the_whole_list_and_what_was_delivered(bellpull):
    with pytest.raises(ValidationFailed, match=r"^notifications\.130\.title") as raised:
        bellpull.notify_many([*drafts(130), {"user_id": "a"}])
    assert len(raised.value.delivered) == 100


def test_times_and_uuids_are_sent_as_text(aws, bellpull):
    when = datetime(2030, 1, 2, tzinfo=UTC)
    bellpull.notify("a", "Hi", expires_at=when, metadata={"job": UUID(int=1)})
    assert aws.payloads[0]["expires_at"] == "2030-01-02T00:00:00+00:00"
    assert aws.payloads[0]["metadata"] == {"job": "00000000-0000-0000-0000-000000000001"}


@pytest.mark.parametrize("value", [object(), float("nan"), "x" * 7_000_000], ids=type)
def test_what_cannot_be_sent_is_refused_without_a_call(aws, bellpull, value):
    with pytest.raises(ValidationFailed):
        bellpull.notify("a", "Hi", metadata={"value": value})
    assert aws.payloads == []


def test_members_go_five_hundred_to_a_call(aws, bellpull):
    aws.function = lambda payload: {"put": len(payload["put"]), "removed": 0}
    assert bellpull.put_members(({"id": n} for n in range(1001)), org_id="acme") == 1001
    assert [(each["org_id"], len(each["put"])) for each in aws.payloads] == [
        ("acme", 500),
        ("acme", 500),
        ("acme", 1),
    ]


def test_one_id_in_place_of_a_list_erases_nobody(aws, bellpull):
    with pytest.raises(ValidationFailed, match="give a list"):
        bellpull.remove_members("42")
    assert aws.payloads == []


def test_a_token_uses_the_stacks_own_claim_names(aws):
    aws.parameters = {"OrgClaim": "custom:tenant", "RoleClaim": "cognito:groups"}
    token = sign_token(Stack("bellpull"), 42, org_id="acme", role="admin", ttl_seconds=60)
    claims = jwt.decode(token, SECRET, algorithms=["HS256"])
    assert claims.pop("exp") - claims.pop("iat") == 60
    assert claims == {"sub": "42", "custom:tenant": "acme", "cognito:groups": "admin"}


@pytest.mark.parametrize(
    "value",
    [None, "", " ", True, 1.5, ["a"], b"a", "x" * 201, object()],
    ids=lambda it: type(it).__name__,
)
def test_a_token_is_signed_only_for_an_id(aws, value):
    with pytest.raises(ValidationFailed, match=r"^user_id: "):
        sign_token(Stack("bellpull"), value)
    if value not in (None, ""):
        with pytest.raises(ValidationFailed, match=r"^org_id: "):
            sign_token(Stack("bellpull"), "a", org_id=value)


def test_a_token_names_the_inbox_that_the_same_ids_are_sent_to(aws, bellpull):
    bellpull.notify(UUID(int=1), "Hi", org_id=UUID(int=2))
    token = sign_token(bellpull.stack, UUID(int=1), org_id=UUID(int=2))
    claims, [sent] = jwt.decode(token, SECRET, algorithms=["HS256"]), aws.payloads
    assert (claims["sub"], claims["org_id"]) == (sent["user_id"], sent["org_id"])
    assert "org_id" not in jwt.decode(sign_token(bellpull.stack, "a", org_id=""), SECRET, ["HS256"])


def test_a_timedelta_is_sent_as_seconds(aws, bellpull):
    bellpull.notify("a", "Hi", expires_in=timedelta(days=7))
    assert aws.payloads[0]["expires_in"] == 604_800


def test_an_empty_key_is_replaced_so_that_a_retry_stays_safe(aws, bellpull):
    bellpull.notify("a", "Hi", idempotency_key="")
    assert len(aws.payloads[0]["idempotency_key"]) == 32


@pytest.mark.parametrize(
    ("method", "given", "message"),
    [
        ("notify_many", {"user_id": "a"}, "notifications: give a list, not one dict"),
        ("notify_many", None, "notifications: give a list, not one NoneType"),
        ("notify_many", [{}, "a"], "notifications.1: must be a dict, not str"),
        ("put_members", {"id": "a"}, "put: give a list, not one dict"),
        ("put_members", ["a"], "put.0: must be a dict, not str"),
        ("put_members", [{"name": float("nan")}], "put.0.name: nan cannot be written as JSON"),
        ("remove_members", b"42", "ids: give a list, not one bytes"),
        ("remove_members", {"id": "a"}, "ids: give a list, not one dict"),
        (
            "notify_many",
            [*drafts(100), {"metadata": {"tags": [1, {"a"}]}}],
            "notifications.100.metadata.tags.1: a value of type set cannot be written as JSON",
        ),
    ],
)
def test_a_mistake_in_a_list_is_named_with_its_place(aws, bellpull, method, given, message):
    with pytest.raises(ValidationFailed) as raised:
        getattr(bellpull, method)(given)
    assert (str(raised.value), aws.payloads) == (message, [])


def test_the_client_imports_nothing_of_the_tools_or_the_service():
    script = "import sys, bellpull_client; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "boto3" in loaded
    assert not loaded & {"bellpull", "bellpull_local", "click", "jwt", "pydantic", "websockets"}
