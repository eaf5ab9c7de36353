"""The client's typed fields are the service's, and a type checker holds callers to them."""

import os
import re
import subprocess
import sys
from typing import get_args, get_type_hints

import pytest

from bellpull.access import key_management
from bellpull.audience import directory, explaining, service_sends
from bellpull.inbox import creation
from bellpull.model.api import drafts, notifications, queries, updates
from bellpull_client import shapes
from bellpull_dev import ROOT

# The client pages by itself, and takes the inbox as arguments.
PAGING = {"limit", "after", "before", "offset", "page", "include_total", "org_id", "user_id"}


@pytest.mark.parametrize(
    ("shape", "model", "elsewhere"),
    [
        (shapes.NewNotification, drafts.Draft, set()),
        (shapes.Details, service_sends.SendDraft, {"to", "title", "send_at"}),
        (shapes.Changes, updates.NewFields, set()),
        (shapes.Button, drafts.Button, set()),
        (shapes.To, service_sends.To, set()),
        (shapes.Member, directory.Details, set()),
        (shapes.ListParameters, queries.ListQuery, PAGING),
    ],
)
def test_what_goes_in_has_the_fields_of_the_services_model(shape, model, elsewhere):
    fields = {name: it for name, it in model.model_fields.items() if name not in elsewhere}
    assert shape.__annotations__.keys() == fields.keys()
    assert shape.__required_keys__ == {name for name, it in fields.items() if it.is_required()}


@pytest.mark.parametrize(
    ("shape", "answer"),
    [
        (shapes.Notification, notifications.Notification),
        (shapes.Span, notifications.Span),
        (shapes.Group, notifications.Group),
        (shapes.GroupActor, notifications.GroupActor),
        (shapes.Delivery, creation.CreateResult),
        (shapes.Standing, explaining.ChannelStatus),
        (shapes.Send, service_sends.SendSummary),
        (shapes.IssuedKey, key_management.Issued),
        (shapes.ApiKey, key_management.Listed),
    ],
)
def test_what_comes_out_has_the_fields_of_the_services_answer(shape, answer):
    def nullable(it):
        return {name: type(None) in get_args(hint) for name, hint in get_type_hints(it).items()}

    assert nullable(shape) == nullable(answer)
    assert shape.__required_keys__ == answer.__required_keys__


PROGRAM = """
from uuid import uuid4
from bellpull_client import AsyncBellpull, Bellpull

async def main(plain: Bellpull, awaited: AsyncBellpull) -> None:
    plain.notify(uuid4(), "Hi", action_url="/x")["notification"]["id"].upper()
    plain.notify("a", "Hi", action_link="/x")  # call-arg
    plain.notify_many([{"user_id": "a", "titel": "Hi"}])  # typeddict-unknown-key
    plain.update("a", key="k", category="news")  # call-arg
    (await awaited.send({"topic": "t"}, "Hi", progress=40))["id"].upper()
    await awaited.notify("a", "Hi", action_link="/x")  # call-arg
    await awaited.notify("a", "Hi", progress="40")  # arg-type
    awaited.retract("a", key="k")  # unused-coroutine
    async for it in awaited.list_notifications("a", view="trash"):  # arg-type
        it["title"] + 1  # operator
"""


def test_mypy_finds_each_wrong_field_and_no_other(tmp_path):
    (tmp_path / "app.py").write_text(PROGRAM)
    # Without boto3's stubs, which would take most of the time.
    flags = ("--strict", "--no-site-packages", "--follow-imports=silent")
    report = subprocess.run(
        [sys.executable, "-m", "mypy", *flags, "app.py"],
        cwd=tmp_path,
        env=os.environ | {"MYPYPATH": str(ROOT / "tools")},
        capture_output=True,
        text=True,
        check=False,
    ).stdout
    lines = enumerate(PROGRAM.splitlines(), 1)
    marked = [(str(number), line.partition("# ")[2]) for number, line in lines if "# " in line]
    assert re.findall(r"app\.py:(\d+): error: .*\[(.*)\]", report) == marked, report
