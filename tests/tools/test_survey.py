"""The doctor's look at accounts that the emulator cannot be. botocore checks the canned answers."""

import json
from copy import deepcopy
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from types import SimpleNamespace

import boto3
import pytest
from botocore.validate import validate_parameters

from bellpull_cli.doctor.resources import Resources
from bellpull_cli.doctor.survey import Survey
from bellpull_client import Stack
from bellpull_dev import template

UUID = "00000000-0000-0000-0000-000000000000"
TOPIC = "arn:aws:sns:us-east-1:123456789012:alarms"
PARAMETERS = {
    name: str(it["Default"]) for name, it in template.template()["Parameters"].items()
} | {
    "AllowedOrigins": "https://app.example.com",
    "AlarmTopicArn": TOPIC,
    "EmailSender": "Shop <news@mail.example.com>",
}
RESOURCES = {
    "Heads": ("AWS::Lambda::EventSourceMapping", UUID),
    "ErrorsAlarm": ("AWS::CloudWatch::Alarm", "alarm-1"),
}
ALARM = {
    "AlarmName": "alarm-1",
    "AlarmActions": [TOPIC],
    "ActionsEnabled": True,
    "StateValue": "OK",
}
QUOTA = {"Max24HourSend": 50_000, "MaxSendRate": 14, "SentLast24Hours": 10}
COUNTS = {"ApproximateNumberOfMessages": "0", "ApproximateNumberOfMessagesNotVisible": "0"}
SOUND = {
    "ListStackResources": {
        "StackResourceSummaries": [
            {"LogicalResourceId": name, "ResourceType": kind, "PhysicalResourceId": physical}
            | {"LastUpdatedTimestamp": "2030-01-01", "ResourceStatus": "CREATE_COMPLETE"}
            for name, (kind, physical) in RESOURCES.items()
        ]
    },
    "GetEventSourceMapping": {"UUID": UUID, "State": "Enabled", "ParallelizationFactor": 4},
    "GetQueueAttributes": {"Attributes": COUNTS},
    "DescribeAlarms": {"MetricAlarms": [ALARM]},
    "GetAccountSettings": {"AccountLimit": {"UnreservedConcurrentExecutions": 1000}},
    "GetEmailIdentity": {"VerifiedForSendingStatus": True},
    "GetAccount": {"SendingEnabled": True, "ProductionAccessEnabled": True, "SendQuota": QUOTA},
}
DENIED, NOT_FOUND = (403, "AccessDeniedException"), (404, "NotFoundException")


@pytest.fixture(scope="module")
def account():
    """One set of clients for all the tests, since making them is slow."""
    state = SimpleNamespace(answers={})

    def answer(model, params, **_):
        given = state.answers[model.name]
        if isinstance(given := given(params["url_path"]) if callable(given) else given, tuple):
            error = {"Error": {"Code": given[1]}, "ResponseMetadata": {"HTTPStatusCode": given[0]}}
            return SimpleNamespace(status_code=given[0]), error
        validate_parameters(given, model.output_shape)
        return SimpleNamespace(status_code=200), deepcopy(given)

    session = boto3.Session()
    session.events.register("before-call", answer)
    state.stack = Stack("bellpull", session=session, outputs={"NewFailuresUrl": "queue"})
    return state


@pytest.fixture
def survey(account, monkeypatch):
    def run(**changes):
        """Each change is a parameter, or what differs in the answer to an operation."""
        monkeypatch.setattr(Stack, "parameters", PARAMETERS | changes)
        account.answers = SOUND | {
            name: SOUND[name] | it if isinstance(it, dict) else it for name, it in changes.items()
        }
        return dict(Survey(account.stack, Resources(account.stack)).run())

    return run


def amiss(findings):
    return {name: it.outcome for name, it in findings.items() if it.outcome != "passed"}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"GetAccount": {"SendQuota": QUOTA | {"Max24HourSend": -1}}},
        {
            "GetEmailIdentity": lambda path: (
                SOUND["GetEmailIdentity"] if path.endswith("/example.com") else NOT_FOUND
            )
        },
        {"EmailSender": "", "GetAccount": DENIED, "GetEmailIdentity": DENIED},
    ],
)
def test_a_sound_account_passes(survey, changes):
    findings = survey(**changes)
    assert amiss(findings) == {}
    assert "1,000 functions run at once" in findings["concurrency"].detail


# fmt: off
TROUBLES = [
    ({"GetAccountSettings": {"AccountLimit": {"UnreservedConcurrentExecutions": 10}}},
     "concurrency", "warned", "10 functions run at once, and the stack's background work"),
    ({"GetEventSourceMapping": {"ScalingConfig": {"MaximumConcurrency": 1000}}},
     "concurrency", "warned", "can take 1,000"),
    ({"GetEventSourceMapping": {"State": "Disabled"}}, "event sources", "failed", f"--uuid {UUID}"),
    ({"GetEventSourceMapping": {"State": "Creating"}}, "event sources", "warned", "is creating"),
    ({"GetEventSourceMapping": {"LastProcessingResult": "PROBLEM: Function call failed"}},
     "event sources", "warned", "Heads: PROBLEM"),
    ({"GetEventSourceMapping": (404, "ResourceNotFoundException")},
     "event sources", "failed", "Deleted from outside the stack: Heads"),
    ({"GetQueueAttributes": {"Attributes": dict.fromkeys(COUNTS, "2")}},
     "failure queues", "warned", "4 in NewFailures"),
    ({"DescribeAlarms": {"MetricAlarms": [ALARM | {"AlarmActions": []}]}, "AlarmTopicArn": ""},
     "alarms", "warned", "Deploy with AlarmTopicArn"),
    ({"DescribeAlarms": {"MetricAlarms": [ALARM | {"ActionsEnabled": False}]}},
     "alarms", "warned", "tell nobody: ErrorsAlarm"),
    ({"DescribeAlarms": {"MetricAlarms": []}}, "alarms", "warned", "tell nobody: ErrorsAlarm"),
    ({"DescribeAlarms": {"MetricAlarms": [ALARM | {"StateValue": "ALARM"}]}},
     "alarms", "warned", "Going off now: ErrorsAlarm"),
    ({"GetEmailIdentity": NOT_FOUND}, "mail sender", "failed", "neither news@mail.example.com"),
    ({"GetEmailIdentity": {"VerifiedForSendingStatus": False}}, "mail sender", "failed", "DKIM"),
    ({"GetAccount": {"ProductionAccessEnabled": False}}, "mail sandbox", "warned", "its sandbox"),
    ({"GetAccount": {"EnforcementStatus": "PROBATION"}}, "mail sandbox", "warned", "under review"),
    ({"GetAccount": {"SendingEnabled": False}}, "mail sandbox", "failed", "paused"),
    ({"EmailsPerSecond": "20"}, "mail quota", "warned", "EmailsPerSecond=14"),
    ({"GetAccount": {"SendQuota": QUOTA | {"SentLast24Hours": 45_000}}},
     "mail quota", "warned", "45,000 sent"),
    ({"AllowedOrigins": "*"}, "origins", "warned", "AllowedOrigins=https://"),
    ({"SharedSecret": "disabled"}, "issuer", "warned", "only API keys"),
    ({"GetEmailIdentity": DENIED}, "mail sender", "could not be checked", "ses:GetEmailIdentity"),
    ({"GetEventSourceMapping": DENIED},
     "event sources", "could not be checked", "lambda:GetEventSourceMapping"),
    ({"GetAccountSettings": (429, "TooManyRequestsException")},
     "concurrency", "could not be checked", "Try again"),
]
# fmt: on


@pytest.mark.parametrize(("changes", "name", "outcome", "words"), TROUBLES)
def test_each_trouble_has_its_own_line_and_advice(survey, changes, name, outcome, words):
    findings = survey(**changes)
    assert amiss(findings) == {name: outcome}
    assert words in f"{findings[name].detail} {findings[name].advice}"


def test_what_may_not_be_read_never_passes(survey):
    findings = survey(**dict.fromkeys(SOUND, DENIED))
    assert amiss(findings) == dict.fromkeys(
        findings.keys() - {"origins", "issuer"}, "could not be checked"
    )


@pytest.fixture
def issuer():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if self.path in server.pages else 404)
            self.end_headers()
            self.wfile.write(json.dumps(server.pages.get(self.path)).encode())

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        discovery = {"issuer": server.url, "jwks_uri": f"{server.url}/keys"}
        server.pages = {"/.well-known/openid-configuration": discovery, "/keys": {"keys": [{}]}}
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize(
    ("suffix", "pages", "outcome", "words"),
    [
        ("", {}, "passed", "with its keys"),
        ("/", {}, "failed", "calls itself"),
        ("/realm", {}, "failed", "404"),
        ("", {"/keys": "<html>"}, "failed", "/keys: the answer is not an issuer's"),
        ("", {"/keys": {"keys": []}}, "failed", "no keys"),
    ],
)
def test_the_issuer_has_to_answer_by_its_own_name(survey, issuer, suffix, pages, outcome, words):
    issuer.pages |= pages
    found = survey(OidcIssuer=issuer.url + suffix)["issuer"]
    assert (found.outcome, words in found.detail) == (outcome, True)
