"""What an operator does when something has failed. Each test has a stack of its own."""

import json

import pytest

from tests.e2e.stack import INBOX, eventually, inbox_key, receive


@pytest.fixture
def stack(own_dev):
    with own_dev() as dev:
        yield dev.ready()


def failures(stack, *arguments, code=0):
    return json.loads(stack.command("failures", "--json", *arguments, code=code))["failures"]


def call_asynchronously(stack, payload):
    name = stack.outputs["CreateFunctionName"]
    stack.client("lambda").invoke(
        FunctionName=name, InvocationType="Event", Payload=json.dumps(payload)
    )


def test_a_failed_call_is_listed_with_its_cause_and_replayed_without_doubles(stack):
    drafts = [{"user_id": "a", "title": "Written"}, {"user_id": "b", "title": "Refused"}]
    with stack.denying("CreateNotification", "dynamodb:PutItem", keys=inbox_key("b")):
        call_asynchronously(stack, {"notifications": drafts})
        call_asynchronously(stack, {"user_id": "a", "title": "x" * 501})
        eventually(lambda: len(failures(stack)) == 2)
    assert "title: " in stack.command("failures")
    assert [stack.inbox(stack.token(it), "GET", "/count")["total"] for it in "ab"] == [1, 0]

    outcomes = {it["outcome"]: it for it in failures(stack, "--replay", code=1)}
    assert outcomes["replayed"]["input"] == {"notifications": drafts}
    assert "AccessDenied" in outcomes["replayed"]["reason"]
    assert [stack.inbox(stack.token(it), "GET", "/count")["total"] for it in "ab"] == [1, 1]

    stack.command("failures", "--discard", code=2)
    stack.command("failures", "--discard", outcomes["failed again"]["id"])
    assert stack.command("failures") == "No failures."


def test_stream_records_that_keep_failing_are_set_aside_and_can_be_replayed(stack):
    def send(user):
        return stack.invoke("CreateFunctionName", {"user_id": user, "title": "Hi"})["notification"]

    with stack.socket(stack.token("a")) as tab, stack.socket(stack.token("b")) as other_tab:
        with stack.denying("PushEvents", "dynamodb:BatchGetItem", keys=inbox_key("a")):
            missed, heard = send("a"), send("b")
            assert receive(other_tab)["payload"] == heard
            [failure] = eventually(lambda: failures(stack))
        assert "RetryAttemptsExhausted" in failure["reason"]
        assert failures(stack, failure["id"], "--replay")[0]["outcome"] == "replayed"
        assert receive(tab)["payload"] == missed


def test_a_replayed_job_goes_back_to_its_worker(stack):
    token, sqs = stack.token("a"), stack.client("sqs")
    sent = stack.invoke("CreateFunctionName", {"user_id": "a", "title": "Hi"})["notification"]
    job = {"kind": "erase", "partition": inbox_key("a"), "floor": sent["id"], "receipts": False}
    for body in (json.dumps(job), "[not a job"):
        sqs.send_message(QueueUrl=stack.outputs["JobFailuresUrl"], MessageBody=body)
    assert {(it["what"], it["outcome"]) for it in failures(stack, "--replay", code=1)} == {
        ("erase job", "replayed"),
        ("unknown", "failed again"),
    }
    eventually(lambda: not stack.inbox(token, "GET")["notifications"])


def test_a_check_finds_and_repairs_an_edit_from_outside(stack):
    sent = stack.invoke("CreateFunctionName", {"user_id": "a", "title": "Hi"})["notification"]
    assert "They agree" in stack.command("check", "--user", "a")
    key = {"pk": {"S": inbox_key("a")}, "sk": {"S": f"live#{sent['id']}"}}
    stack.client("dynamodb").delete_item(TableName=stack.outputs["TableName"], Key=key)
    assert "They differ" in stack.command("check", "--user", "a", code=1)
    assert "Repaired" in stack.command("check", "--user", "a", "--repair")
    assert stack.inbox(stack.token("a"), "GET", "/count")["unread_count"] == 0


def test_a_rotation_signs_nobody_out_and_a_second_ends_the_first_key(stack):
    def status(path, token):
        return stack.request(
            "GET", INBOX + path, headers={"Authorization": f"Bearer {token}"}
        ).status_code

    first = stack.token("a")
    push_key = stack.inbox(first, "GET", "/devices")["public_key"]
    seed = {"SecretId": stack.function("PushSecret")}
    before = stack.client("secretsmanager").get_secret_value(**seed)["SecretString"]
    stack.command("rotate-secret", "--yes")
    second = stack.command("token", "--user", "a")
    assert (status("/count", first), status("/count", second)) == (200, 200)
    stack.command("rotate-secret", "--yes")
    # Another function, since one that is warm trusts its keys for five minutes.
    assert (status("", first), status("", second)) == (401, 200)
    assert stack.client("secretsmanager").get_secret_value(**seed)["SecretString"] == before
    assert stack.inbox(second, "GET", "/devices")["public_key"] == push_key
