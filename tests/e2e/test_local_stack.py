"""`bellpull dev` itself: starting, stopping, and deploying again."""

import shutil
import signal
import socket
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import httpx
import psutil
import pytest

from bellpull_local.project import Project
from bellpull_local.state import State
from tests.e2e.stack import INBOX, PATIENCE, Dev, FunctionError, eventually, receive


def send(stack, user, title="Hello"):
    return stack.invoke("CreateFunctionName", {"user_id": user, "title": title})["notification"]


def titles(stack, user):
    return [each["title"] for each in stack.inbox(stack.token(user), "GET")["notifications"]]


def descendants(dev):
    return psutil.Process(dev.process.pid).children(recursive=True)


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def refusal(dev):
    with dev:
        assert dev.process.wait(PATIENCE) == 1
    assert "Traceback" not in dev.output
    return dev.output


def test_a_busy_port_gets_a_plain_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        output = refusal(Dev(tmp_path / "state", port=port))
    assert output == f"Error: Port {port} is in use. Choose another with --port.\n"


def test_a_state_directory_in_use_is_refused_and_its_stack_undisturbed(stack):
    assert "Another `bellpull dev` is using" in refusal(Dev(stack.state))
    assert (stack.state / "stack.json").exists()


@pytest.mark.parametrize("name", ["", "new"])
def test_a_new_or_empty_state_directory_is_kept_from_others_and_from_git(tmp_path, name):
    tmp_path.chmod(0o755)
    with State(root := tmp_path / name).claimed():
        assert (root.stat().st_mode & 0o777, (root / ".gitignore").read_text()) == (0o700, "*\n")


def test_an_unknown_parameter_is_named_beside_the_known_ones(tmp_path):
    output = refusal(Dev(tmp_path / "state", "--parameter", "Colour=red"))
    assert "no parameter Colour" in output
    assert "AllowedOrigins" in output


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill-9"])
def test_however_it_is_stopped_the_data_stays_and_no_process_does(own_dev, user, how):
    with own_dev() as dev:
        stack = dev.ready()
        with stack.socket(stack.token(user)):
            send(stack, user)
            processes = descendants(dev)
            assert dev.stop(how) == (-how if how == signal.SIGKILL else 0)
    assert len(processes) > 1
    if how != signal.SIGKILL:
        assert not alive(processes)
        assert not (dev.state / "stack.json").exists()

    with own_dev() as dev:  # at once: after SIGKILL, the old emulator is still saving
        assert titles(dev.ready(), user) == ["Hello"]
    eventually(lambda: not alive(processes))


def test_a_stop_while_deploying_leaves_no_process_and_the_last_good_state(own_dev):
    with own_dev("--parameter", "EmailsPerSecond=7") as dev:
        dev.wait_for("Deploying")
        eventually(lambda: len(descendants(dev)) > 1)  # the emulator and the SAM CLI
        processes = descendants(dev)
        assert dev.stop(signal.SIGTERM) == 0
    assert not alive(processes)

    with own_dev() as dev:
        dev.ready()
        assert "nothing to deploy" in dev.output


def test_the_emulators_death_is_reported_and_ends_the_functions(own_dev, user):
    with own_dev() as dev:
        send(dev.ready(), user)
        processes = descendants(dev)
        psutil.Process(dev.process.pid).children()[0].kill()
        assert "The emulator has stopped" in refusal(dev)
    eventually(lambda: not alive(processes))
    assert not (dev.state / "stack.json").exists()


def test_changed_code_and_parameters_are_deployed_and_the_data_stays(own_dev, user, tmp_path):
    with own_dev() as dev:
        send(stack := dev.ready(), user, "Before")
        push_key = stack.inbox(stack.token(user), "GET", "/devices")["public_key"]

    checkout = tmp_path / "checkout"
    for part in ("functions", "layers", "tools/bellpull_local"):
        shutil.copytree(Project.find().root / part, checkout / part)
    shutil.copy(Project.find().template, checkout)
    with (checkout / "layers/shared/bellpull/__init__.py").open("a") as shared:
        shared.write("print('The layer has changed')\n")

    app = "https://app.example.com"
    options = ("--parameter", f"AllowedOrigins={app},https://other.example.com")
    with own_dev(*options, env={"PYTHONPATH": str(checkout / "tools")}) as dev:
        stack = dev.ready()
        with stack.socket(stack.token(user)) as tab:
            send(stack, user, "After")
            assert receive(tab)["version"] == 2
        assert titles(stack, user) == ["After", "Before"]
        assert stack.inbox(stack.token(user), "GET", "/devices")["public_key"] == push_key
        assert "The layer has changed" in (dev.state / "functions.log").read_text()

        def preflight(origin):
            asking = {"Origin": origin, "Access-Control-Request-Method": "POST"}
            return stack.request("OPTIONS", INBOX, headers=asking).headers

        assert preflight(app)["access-control-allow-origin"] == app
        assert preflight(app)["access-control-allow-credentials"] == "true"
        assert "access-control-allow-origin" not in preflight("https://evil.example.com")


def test_the_fingerprint_follows_sources_and_parameters_but_not_litter(tmp_path):
    project = Project(tmp_path)
    project.template.write_text("Resources: {}")
    handler = tmp_path / "functions/get_count/handler.py"
    (handler.parent / "__pycache__").mkdir(parents=True)
    handler.write_text("one")
    first = project.fingerprint({})

    (handler.parent / "__pycache__/handler.pyc").write_text("compiled")
    handler.touch()
    assert project.fingerprint({}) == first
    assert project.fingerprint({"RetentionDays": "7"}) != first
    handler.write_text("two")
    assert project.fingerprint({}) != first


@contextmanager
def metering_proxy():
    class Forward(BaseHTTPRequestHandler):
        def do_POST(self):
            proxy.calls.append(self.headers["X-Amz-Target"])
            body = self.rfile.read(int(self.headers["Content-Length"]))
            answer = client.post(proxy.target, headers=dict(self.headers), content=body)
            self.send_response(answer.status_code)
            self.send_header("Content-Length", str(len(answer.content)))
            self.end_headers()
            self.wfile.write(answer.content)

    with (
        ThreadingHTTPServer(("127.0.0.1", 0), Forward) as proxy,
        httpx.Client(trust_env=False) as client,
    ):
        proxy.calls, proxy.url = [], f"http://127.0.0.1:{proxy.server_port}"
        Thread(target=proxy.serve_forever, daemon=True).start()
        yield proxy
        proxy.shutdown()


def test_functions_use_the_dynamodb_proxy_only_while_it_is_set(own_dev, user):
    with metering_proxy() as proxy:
        env = {"AWS_ENDPOINT_URL_DYNAMODB": proxy.url, "AWS_PROFILE": "the-users-own"}
        with own_dev(env=env) as dev:
            stack = dev.ready()
            assert proxy.calls == []
            proxy.target = stack.aws_endpoint
            send(stack, user)
            assert "DynamoDB_20120810.TransactWriteItems" in proxy.calls

        proxy.calls.clear()
        with own_dev() as dev:
            assert titles(dev.ready(), user) == ["Hello"]
        assert proxy.calls == []


def test_a_functions_policy_is_enforced_down_to_its_key_prefix(own_dev, user):
    with own_dev() as dev:
        stack = dev.ready()
        with stack.denying("CreateNotification", "dynamodb:PutItem", keys="directory#*"):
            assert send(stack, user)["title"] == "Hello"
        with (
            stack.denying("CreateNotification", "dynamodb:PutItem", keys="inbox#*"),
            pytest.raises(FunctionError, match="AccessDenied"),
        ):
            send(stack, user)


def test_a_stream_record_that_keeps_failing_is_set_aside_and_the_next_is_pushed(own_dev, user):
    with own_dev() as dev:
        stack = dev.ready()
        unreadable = {"pk": {"S": "inbox#x"}, "sk": {"S": "head"}, "change": {"S": "not JSON"}}
        with stack.socket(stack.token(user)) as tab:
            stack.client("dynamodb").put_item(TableName=stack.outputs["TableName"], Item=unreadable)
            sent = send(stack, user)
            assert receive(tab)["payload"] == sent
        queue = {"QueueUrl": stack.outputs["StreamFailuresUrl"], "WaitTimeSeconds": 1}
        (failure,) = eventually(
            lambda: stack.client("sqs").receive_message(**queue).get("Messages")
        )
        assert "RetryAttemptsExhausted" in failure["Body"]
