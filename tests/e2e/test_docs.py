import json
import os
import re
import shutil
import subprocess

import pytest
import yaml

from bellpull_dev import ROOT
from tests.e2e.stack import INBOX, eventually
from tests.harness.answers import within


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_examples_of_the_api_page_give_the_answers_shown(stack, user):
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    examples = re.findall(r"```sh\n([^`]*)```\n```json\n([^`]*)```", page)
    assert len(examples) == page.count("curl ") > 0
    variables = {
        "API": stack.api_url + INBOX,
        "AUTH": f"Authorization: Bearer {stack.token('usr_1', org_id=user)}",
        "PATH": os.environ["PATH"],
    }
    for command, shown in examples:
        done = subprocess.run(
            ["bash", "-c", command], env=variables, capture_output=True, check=True
        )
        answer, expected = json.loads(done.stdout), json.loads(shown)
        assert within(expected, answer) == expected
        variables.setdefault("ID", answer.get("notification", {}).get("id"))


def test_the_examples_of_sending_to_many_do_what_they_say(stack, user):
    page = (ROOT / "docs/sending.md").read_text(encoding="utf-8")
    code = "\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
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
    code = "\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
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
    page = (ROOT / "docs/away.md").read_text(encoding="utf-8")
    [code] = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(code.replace('"demo"', repr(user)).replace("local()", f"local('{stack.state}')"), {})
    assert capsys.readouterr().out == code.rpartition("# ")[2]
