"""A real `bellpull dev`, and a handle on the stack that it runs."""

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self, TypeVar

import boto3
import httpx
import jwt
from botocore.config import Config
from websockets.sync.client import ClientConnection, connect

from bellpull.model.inbox.state import Owner
from bellpull.table import keys

T = TypeVar("T")

BELLPULL = str(Path(sys.executable).with_name("bellpull"))
INBOX = "/api/v1/notifications"
# Only ever waited out by a test that is failing, so it can be generous to a busy machine.
PATIENCE = 60
# Made once: otherwise httpx loads its certificates for each request, even over plain HTTP.
TLS = httpx.create_ssl_context(trust_env=False)


def eventually(look: Callable[[], T], *, seconds: float = PATIENCE, pause: float = 0.1) -> T:
    """The first true value that `look` returns."""
    deadline = time.monotonic() + seconds
    while not (value := look()):
        assert time.monotonic() < deadline, f"still {value!r} after {seconds} s"
        time.sleep(pause)
    return value


def receive(socket: ClientConnection) -> dict[str, Any]:
    return json.loads(socket.recv(timeout=PATIENCE))


def inbox_key(user_id: str, org_id: str = "default") -> str:
    return keys.inbox(Owner(org_id, user_id))


class FunctionError(Exception):
    def __init__(self, error: dict[str, str]) -> None:
        self.type, self.message = error["errorType"], error["errorMessage"]
        super().__init__(f"{self.type}: {self.message}")


class Stack:
    """Reaches a running stack as an outsider would: by stack.json, boto3, HTTP and WebSocket."""

    def __init__(self, state: Path) -> None:
        running = json.loads((state / "stack.json").read_text())
        self.state = state
        self.api_url: str = running["api_url"]
        self.aws_endpoint: str = running["aws_endpoint"]
        self.outputs: dict[str, str] = running["outputs"]
        self._clients: dict[str, Any] = {}
        self._lambda = self.client("lambda")  # made now, so that threads can share it
        self._secret = self.client("secretsmanager").get_secret_value(
            SecretId=self.outputs["TokenSecretArn"]
        )["SecretString"]

    def client(self, service: str) -> Any:
        if service not in self._clients:
            session = boto3.Session("test", "test", region_name="us-east-1")
            config = Config(retries={"total_max_attempts": 1}, max_pool_connections=32, proxies={})
            self._clients[service] = session.client(
                service, endpoint_url=self.aws_endpoint, config=config
            )
        return self._clients[service]

    def token(
        self,
        user_id: str,
        org_id: str | None = None,
        role: str | list[str] | None = None,
        ttl_seconds: int = 3600,
        **claims: object,
    ) -> str:
        now = int(time.time())
        payload = {"sub": user_id, "org_id": org_id, "role": role, "iat": now}
        payload |= {"exp": now + ttl_seconds, **claims}
        given = {name: value for name, value in payload.items() if value is not None}
        return jwt.encode(given, self._secret, algorithm="HS256")

    def function(self, name: str) -> str:
        """The function that an output names, or that has this logical id."""
        if name in self.outputs:
            return self.outputs[name]
        resource = self.client("cloudformation").describe_stack_resource(
            StackName="bellpull", LogicalResourceId=name
        )
        return resource["StackResourceDetail"]["PhysicalResourceId"]

    @contextmanager
    def denying(self, function: str, action: str, *, keys: str) -> Iterator[None]:
        """Take from a function, for a while, an action on the partitions that match `keys`."""
        role = self._lambda.get_function_configuration(FunctionName=self.function(function))["Role"]
        policy = {"RoleName": role.rpartition("/")[2], "PolicyName": "deny"}
        condition = {"ForAnyValue:StringLike": {"dynamodb:LeadingKeys": [keys]}}
        statement = {"Effect": "Deny", "Action": action, "Resource": "*", "Condition": condition}
        document = json.dumps({"Version": "2012-10-17", "Statement": [statement]})
        self.client("iam").put_role_policy(**policy, PolicyDocument=document)
        try:
            yield
        finally:
            self.client("iam").delete_role_policy(**policy)

    def invoke(self, function: str, payload: object) -> Any:
        """The function's result. Raises `FunctionError`."""
        name = self.function(function)
        response = self._lambda.invoke(FunctionName=name, Payload=json.dumps(payload))
        result = json.load(response["Payload"])
        if "FunctionError" in response:
            raise FunctionError(result)
        return result

    def command(self, *arguments: str, stdin: str | None = None, code: int = 0) -> str:
        """What `bellpull` prints for this stack, if it exits with `code`."""
        done = subprocess.run(
            [BELLPULL, *arguments, "--state", self.state],
            input=stdin,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
            check=False,
        )
        assert done.returncode == code, done.stdout + done.stderr
        return done.stdout.strip()

    def mail(self) -> list[dict[str, str]]:
        """Every mail sent, newest first: `to`, `subject`, `text` and `html`."""
        return self.request("GET", "/demo/mail").raise_for_status().json()["messages"]

    def request(self, method: str, path: str, **options: Any) -> httpx.Response:
        url = self.api_url + path
        return httpx.request(method, url, timeout=PATIENCE, trust_env=False, verify=TLS, **options)

    def inbox(self, token: str, method: str, path: str = "", **options: Any) -> Any:
        """The JSON of a request under /api/v1/notifications that must succeed."""
        headers = {"Authorization": f"Bearer {token}"}
        response = self.request(method, INBOX + path, headers=headers, **options)
        assert response.is_success, f"{response.status_code} {response.text}"
        return response.json() if response.content else None

    @contextmanager
    def socket(self, token: str) -> Iterator[ClientConnection]:
        """An open socket whose subscription has been confirmed."""
        with connect(self.inbox(token, "POST", "/socket-ticket")["url"], proxy=None) as socket:
            socket.send(json.dumps({"type": "subscribe"}))
            assert receive(socket)["type"] == "subscribed"
            yield socket


class Dev:
    """One run of `bellpull dev`. Leaving the `with` block stops it."""

    def __init__(
        self,
        state: Path,
        *options: str,
        port: int = 0,
        env: Mapping[str, str] | None = None,
        program: Sequence[str] = (BELLPULL,),
    ) -> None:
        self.state = state
        self._log = state.with_name(f"{state.name}-{time.monotonic_ns()}.log")
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [*program, "dev", "--state", state, "--port", str(port), *options],
                cwd=state.parent,
                env={**os.environ, **(env or {})},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def output(self) -> str:
        return self._log.read_text()

    def wait_for(self, words: str) -> None:
        eventually(lambda: words in self.output or self.process.poll() is not None, seconds=300)
        assert words in self.output, self.output

    def ready(self) -> Stack:
        self.wait_for("Bellpull is ready")
        return Stack(self.state)

    def stop(self, how: signal.Signals = signal.SIGTERM) -> int:
        self.process.send_signal(how)
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()
