"""A stand-in for AWS on loopback, so that the real boto3 runs and a test decides what it hears."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qs

SECRET = "s" * 64
FUNCTIONS = ("Inspect", "Check", "Create", "Retract", "Directory", "ApiKeys")
OUTPUTS = {f"{name}FunctionName": name for name in FUNCTIONS} | {"TokenSecretArn": "secret"}


@dataclass
class Raises:
    """The function runs, and raises."""

    type: str
    message: str = "it went wrong"


@dataclass
class Refuses:
    """Lambda does not run the function."""

    status: int
    code: str


class HangsUp:
    """The function runs, and its answer is lost."""


def create(payload: dict[str, Any]) -> object:
    """Like the create function, with one rule: a title is required."""
    drafts = payload.get("notifications", [payload])
    for index, draft in enumerate(drafts):
        if "title" not in draft:
            return Raises("ValidationFailed", f"notifications.{index}.title: is required")
    results = [{"notification": {"id": "ntf_1", **draft}, "created": True} for draft in drafts]
    return {"results": results} if "notifications" in payload else results[0]


class FakeAws(ThreadingHTTPServer):
    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.parameters: dict[str, str] = {}
        self.lookups = 0
        self.payloads: list[Any] = []
        self.first_answers: list[object] = []
        self.function: Callable[[Any], object] = create


class _Handler(BaseHTTPRequestHandler):
    server: FakeAws

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["Content-Length"]))
        if self.path.endswith("/invocations"):
            self._invoke(json.loads(body))
        elif "GetSecretValue" in self.headers.get("X-Amz-Target", ""):
            self._answer(200, json.dumps({"SecretString": SECRET}))
        else:
            self._describe_stack(parse_qs(body.decode())["StackName"][0])

    def _invoke(self, payload: object) -> None:
        aws = self.server
        aws.payloads.append(payload)
        match aws.first_answers.pop(0) if aws.first_answers else aws.function(payload):
            case Raises(kind, message):
                error = json.dumps({"errorType": kind, "errorMessage": message})
                self._answer(200, error, {"X-Amz-Function-Error": "Unhandled"})
            case Refuses(status, code):
                self._answer(status, "{}", {"X-Amzn-ErrorType": code})
            case HangsUp():
                self.close_connection = True
            case result:
                self._answer(200, json.dumps(result))

    def _describe_stack(self, name: str) -> None:
        self.server.lookups += 1
        if name != "bellpull":
            error = f"<Code>ValidationError</Code><Message>Stack {name} does not exist</Message>"
            self._answer(400, f"<ErrorResponse><Error>{error}</Error></ErrorResponse>")
            return
        stack = _listed("Output", OUTPUTS) + _listed("Parameter", self.server.parameters)
        result = f"<DescribeStacksResult><Stacks><member>{stack}</member></Stacks>"
        self._answer(200, f"<Response>{result}</DescribeStacksResult></Response>")

    def _answer(self, status: int, body: str, headers: dict[str, str] | None = None) -> None:
        self.send_response(status)
        for name, value in {"Content-Length": str(len(body)), **(headers or {})}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_: object) -> None:
        """Keep the access log out of the output that tests read."""


def _listed(kind: str, values: dict[str, str]) -> str:
    members = (
        f"<member><{kind}Key>{key}</{kind}Key><{kind}Value>{value}</{kind}Value></member>"
        for key, value in values.items()
    )
    return f"<{kind}s>{''.join(members)}</{kind}s>"
