import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from bellpull_dev import ROOT
from tests.e2e.stack import INBOX, eventually
from tests.harness.answers import within
from tests.harness.manual import examples


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_examples_of_the_api_page_give_the_answers_shown(stack, user):
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    calls = re.findall(r"```sh\n([^`]*)```\n```json\n([^`]*)```", page)
    assert len(calls) == page.count("curl ") > 0
    variables = {
        "API": stack.api_url + INBOX,
        "AUTH": f"Authorization: Bearer {stack.token('usr_1', org_id=user)}",
        "PATH": os.environ["PATH"],
    }
    for command, shown in calls:
        done = subprocess.run(
            ["bash", "-c", command], env=variables, capture_output=True, check=True
        )
        answer, expected = json.loads(done.stdout), json.loads(shown)
        assert within(expected, answer) == expected
        variables.setdefault("ID", answer.get("notification", {}).get("id"))


def test_the_examples_of_sending_to_many_do_what_they_say(stack, user):
    code = "\n".join(examples("docs/sending.md", "python"))
    names = {}
    exec(code.replace('"usr_2"', repr(user)).replace("local()", f"local('{stack.state}')"), names)

    def rows():
        listed = stack.inbox(stack.token(user), "GET")["notifications"]
        return sorted((it["title"], it["body"], it["is_read"]) for it in listed)

    settled = [("Approve release 4.2?", "Ada has approved it.", True)]
    eventually(lambda: rows() == [*settled, ("The launch plan has changed", None, False)])
    assert names["outcome"] == {"retracted": True, "status": "cancelled"}


def test_the_recipes_do_what_they_say(stack, user):
    page = (ROOT / "docs/recipes.md").read_text(encoding="utf-8")
    code = "\n".join(examples("docs/recipes.md", "python"))
    settled = []
    names = {"settle_expense": lambda *given: settled.append(given)}
    exec(code.replace('"demo"', repr(user)).replace("local()", f"local('{stack.state}')"), names)
    token = stack.token(user)
    approval, export, comments = stack.inbox(token, "GET")["notifications"]
    assert f'one row: "{comments["title"]}"' in page
    assert (export["body"], export["progress"]) == ("2,481 rows. Download it", None)

    sqs, events = stack.client("sqs"), stack.client("events")
    queue = sqs.create_queue(QueueName=user)["QueueUrl"]
    arn = sqs.get_queue_attributes(QueueUrl=queue, AttributeNames=["QueueArn"])["Attributes"]
    allowed = {"Effect": "Allow", "Principal": "*", "Action": "sqs:SendMessage", "Resource": "*"}
    sqs.set_queue_attributes(
        QueueUrl=queue, Attributes={"Policy": json.dumps({"Statement": [allowed]})}
    )
    rule = yaml.safe_load(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1])["Events"]["Answered"]
    events.put_rule(Name=user, EventPattern=json.dumps(rule["Properties"]["Pattern"]))
    events.put_targets(Rule=user, Targets=[{"Id": "queue", "Arn": arn["QueueArn"]}])
    stack.inbox(token, "POST", f"/{approval['id']}/answer", json={"button": "approve"})
    [message] = eventually(lambda: sqs.receive_message(QueueUrl=queue).get("Messages"))
    names["handler"](json.loads(message["Body"]), None)
    assert settled == [(7, "approve")]
    assert stack.inbox(token, "GET", f"/{approval['id']}")["body"] == "Settled."


def test_the_example_of_mail_gives_the_reason_shown(stack, user, capsys):
    [code] = examples("docs/away.md", "python")
    exec(code.replace('"demo"', repr(user)).replace("local()", f"local('{stack.state}')"), {})
    assert capsys.readouterr().out == code.rpartition("# ")[2]


def test_the_examples_for_a_backend_and_the_readmes_send(stack, user, monkeypatch):
    monkeypatch.setenv("AWS_ENDPOINT_URL", stack.aws_endpoint)
    code = "\n".join([*examples("README.md", "python"), *examples("docs/backend.md", "python")])
    code = code.replace('"my-stack"', '"bellpull"').replace("local()", f"local('{stack.state}')")
    exec(code.replace("usr_1", user), names := {})
    [call] = examples("docs/backend.md", "sh")
    stack.invoke("CreateFunctionName", json.loads(call.split("'")[1].replace("usr_1", user)))
    titles = [it["title"] for it in stack.inbox(stack.token(user), "GET")["notifications"]]
    assert titles == ["Your export is ready", "Order shipped", "Your export is ready"]
    assert stack.inbox(names["token"], "GET", "/count")["total"] == 0


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_commands_and_files_in_the_docs_work(own_dev, tmp_path):
    def run(script, stdin="y\n"):
        done = subprocess.run(
            ["bash", "-ec", script.replace("http://127.0.0.1:8080", stack.api_url)],
            env=os.environ | variables,
            cwd=tmp_path,
            input=stdin,
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, script + done.stdout + done.stderr
        return done.stdout

    def lines(page):
        return re.findall(r"(?m)^(?:\.venv/bin/)?(bellpull .*)", "".join(examples(page, "sh")))

    with own_dev() as dev:
        stack = dev.ready()
        variables = {
            "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
            "BELLPULL_STATE": str(stack.state),
            "AWS_ENDPOINT_URL": stack.aws_endpoint,
        }
        hello = re.search(r"ntf_\w+", run(*lines("README.md")))[0]
        assert "The mail was not sent" in run(lines("docs/away.md")[0].replace("ntf_…", hello))
        assert "Sent 2" in run("bellpull send -", *examples("docs/command-line.md", "jsonl"))
        assert "Put 1" in run("bellpull members import -", *examples("docs/command-line.md", "csv"))
        run("".join(examples("docs/organisations.md", "sh")))
        eventually(lambda: "Maintenance tonight" in str(stack.mail()))
        assert "passed" in run(lines("docs/deploying.md")[0].replace("eu-west-1", "us-east-1"))
        queue, sqs = stack.outputs["JobFailuresUrl"], stack.client("sqs")
        for line in lines("docs/operating.md"):
            if "ID" in line:
                failure = sqs.send_message(QueueUrl=queue, MessageBody="?")["MessageId"]
                assert run(line.replace("ID", failure))
            else:
                assert run(line)
