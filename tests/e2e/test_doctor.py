"""`bellpull doctor` on a stack of its own: as it is, broken, and with too few permissions."""

import json
import re
import shutil
from contextlib import ExitStack, contextmanager
from uuid import uuid4

import pytest
from click.testing import CliRunner

from bellpull.model import ids
from bellpull_cli.doctor.trial import Trial
from bellpull_cli.doctor.visitor import Visitor
from bellpull_cli.main import main
from bellpull_client import Bellpull, Stack
from tests.e2e.stack import Dev

STEPS = ("create", "socket", "list", "read", "update", "timer", "scheduler", "erasure")


@pytest.fixture(scope="module")
def stack(deployed, tmp_path_factory):
    """Not the shared stack, because the faults below would reach other workers' tests."""
    state, port = deployed
    with Dev(shutil.copytree(state, tmp_path_factory.mktemp("doctor") / "state"), port=port) as dev:
        yield dev.ready()


def examine(stack, *options, code=0):
    report = json.loads(stack.command("doctor", "--json", *options, code=code))
    return report["org_id"], {it["name"]: it for it in report["checks"]}


def having(outcome, checks):
    return {name for name, it in checks.items() if it["outcome"] == outcome}


def traces(stack, org_id):
    """The items that name the organisation, or are under a hash of it."""
    marks = (org_id, ids.digest(org_id), ids.digest(org_id, "doctor"))
    pages = stack.client("dynamodb").get_paginator("scan")
    items = pages.paginate(TableName=stack.outputs["TableName"]).search("Items[]")
    return [it for it in items if any(mark in str(it) for mark in marks)]


def timers(stack):
    """The jobs that wait in EventBridge Scheduler."""
    scheduler, group = stack.client("scheduler"), {"GroupName": stack.function("Schedules")}
    names = scheduler.get_paginator("list_schedules").paginate(**group).search("Schedules[].Name")
    return [scheduler.get_schedule(**group, Name=it)["Target"]["Input"] for it in names]


def test_a_sound_stack_passes_and_nothing_is_left_behind(stack):
    org_id, checks = examine(stack)
    assert having("passed", checks) >= {"api", *STEPS, "clean-up", "event sources", "mail sender"}
    assert having("warned", checks) >= {"origins", "alarms"}
    assert having("could not be checked", checks) == set()
    assert traces(stack, org_id) == []
    assert [it for it in timers(stack) if ids.digest(org_id, "doctor") in it] == []


@contextmanager
def switched_off(stack, mapping):
    uuid = stack.function(mapping)
    stack.client("lambda").update_event_source_mapping(UUID=uuid, Enabled=False)
    try:
        yield
    finally:
        stack.client("lambda").update_event_source_mapping(UUID=uuid, Enabled=True)


@contextmanager
def a_failure_waiting(stack):
    sqs, queue = stack.client("sqs"), {"QueueUrl": stack.outputs["JobFailuresUrl"]}
    sqs.send_message(**queue, MessageBody="a job")
    try:
        yield
    finally:
        sqs.purge_queue(**queue)


@pytest.fixture(scope="module")
def broken(stack):
    """One examination of a stack with several faults, since each takes the time of a snooze."""
    with ExitStack() as faults:
        faults.enter_context(switched_off(stack, "PushEventsHeads"))
        faults.enter_context(switched_off(stack, "RequestErasureHeads"))
        faults.enter_context(stack.denying("MarkRead", "dynamodb:PutItem", keys="inbox#*"))
        faults.enter_context(
            stack.denying("UpdateNotification", "dynamodb:PutItem", keys="inbox#*")
        )
        faults.enter_context(a_failure_waiting(stack))
        return examine(stack, "--timeout", "1", code=1)


@pytest.mark.parametrize(
    ("name", "outcome", "words"),
    [
        ("event sources", "failed", ["PushEventsHeads", "RequestErasureHeads", "--enabled --uuid"]),
        ("socket", "failed", ["no event came", "push_events"]),
        ("timer", "failed", ["did not wake", "request_erasure"]),
        ("erasure", "failed", ["were not deleted", "request_erasure"]),
        ("scheduler", "could not be checked", ["needs the step timer"]),
        ("read", "failed", ["answered 500", "request's id", "mark_read"]),
        ("update", "failed", ["AccessDenied", "dynamodb:PutItem", "update_notification"]),
        ("failure queues", "warned", ["in JobFailures", "bellpull failures"]),
        ("list", "passed", []),
    ],
)
def test_each_fault_is_named(broken, name, outcome, words):
    check = broken[1][name]
    assert check["outcome"] == outcome
    assert [it for it in words if it not in f"{check['detail']} {check['advice']}"] == []


def test_nothing_is_left_behind_in_a_broken_stack_either(stack, broken):
    assert traces(stack, broken[0]) == []


def test_nor_after_ctrl_c(stack, monkeypatch):
    def interrupted(trial):
        made.extend(traces(stack, trial.visitor.owner.org_id))
        raise KeyboardInterrupt

    made = []
    monkeypatch.setattr(Trial, "_socket", interrupted)
    result = CliRunner().invoke(main, ["doctor", "--state", str(stack.state)])
    org_id = re.search(r"run: bellpull members remove doctor --org (\S+)", result.output)[1]
    assert (result.exit_code, bool(made), traces(stack, org_id)) == (1, True, [])


def test_a_missing_permission_is_neither_a_pass_nor_a_failure(stack):
    iam, who = stack.client("iam"), {"UserName": uuid4().hex}
    allowed = {"Effect": "Allow", "Action": "cloudformation:DescribeStacks", "Resource": "*"}
    policy = json.dumps({"Version": "2012-10-17", "Statement": [allowed]})
    iam.create_user(**who)
    iam.put_user_policy(**who, PolicyName="own", PolicyDocument=policy)
    key = iam.create_access_key(**who)["AccessKey"]
    env = {
        "AWS_ENDPOINT_URL": stack.aws_endpoint,
        "AWS_ACCESS_KEY_ID": key["AccessKeyId"],
        "AWS_SECRET_ACCESS_KEY": key["SecretAccessKey"],
    }
    result = CliRunner().invoke(main, ["doctor", "--stack", "bellpull"], env=env)
    assert result.exit_code == 0, result.output
    lines = result.output.splitlines()
    unchecked = {it[:14].strip() for it in lines if "could not be checked: " in it}
    assert unchecked >= {*STEPS, "event sources", "failure queues", "alarms"}
    assert "credentials that are allowed lambda:InvokeFunction" in result.output
    assert lines[-1].endswith(f" {len(unchecked)} could not be checked.")


def test_without_the_shared_secret_the_user_signs_in_with_a_key(stack, monkeypatch):
    bellpull = Bellpull(Stack.local(stack.state))
    monkeypatch.setattr(Stack, "parameters", {"SharedSecret": "disabled"})
    visitor = Visitor(bellpull)
    org_id = visitor.owner.org_id
    visitor.notify("Hi")
    assert visitor.request("GET", "/count")["unread_count"] == 1
    assert len(bellpull.list_keys("doctor", org_id=org_id)) == 1
    assert traces(stack, org_id)
    visitor.revoke_key()
    visitor.delete_traces()
    assert traces(stack, org_id) == []
