"""The commands that show an inbox and the directory, on the fake, and the shell's completion."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from bellpull_cli.main import main
from bellpull_client import Stack
from bellpull_client.testing import FakeBellpull
from tests.tools.fake_aws import Raises

HOSTILE = "a\x1b[2J\x9b\r\n\u202eb"


@pytest.fixture
def fake(monkeypatch):
    bellpull = FakeBellpull()
    monkeypatch.setattr(Stack, "local", lambda _state: bellpull.stack)
    return bellpull


def run(*arguments, **options):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False, **options)
    assert result.exit_code == 0, result.output
    return result.output


def listed(*flags):
    found = json.loads(run("list", "--user", "a", "--json", *flags))["notifications"]
    return [int(it["title"]) for it in found]


def test_list_follows_pages_and_takes_the_apis_views_and_filters(fake):
    drafts = [{"user_id": "a", "title": str(n), "category": f"c{n % 100}"} for n in range(102)]
    ids = [it["notification"]["id"] for it in fake.notify_many(drafts)]
    fake.update("a", ids[3], read=True)
    assert listed() == listed("--view", "all", "--include-deleted") == list(range(101, -1, -1))
    assert listed("--limit", "2", "--order-by", '{"created_at": "asc"}') == [0, 1]
    assert listed("--category", "c1") == [101, 1]
    assert listed("--read") == [3]
    assert listed("--unread", "--id", ids[3], "--id", ids[4]) == [4]
    assert listed("--filter", '{"title": {"startsWith": "10"}}') == [101, 100, 10]
    assert listed("--view", "snoozed") == listed("--trash") == listed("--org", "acme") == []


def test_no_text_of_a_user_reaches_the_terminal_as_a_control_code(fake):
    fake.notify("a", HOSTILE)
    fake.put_members([{"id": "a\x07", "name": HOSTILE}])
    for command in (("list", "--user", "a"), ("members", "list")):
        _, row = run(*command, color=True).splitlines()
        assert row.endswith("  a [2J    b")
        assert row.isprintable()
        as_json = run(*command, "--json", color=True).removesuffix("\n")
        assert as_json.isprintable()
        assert json.dumps(HOSTILE) in as_json


def test_nor_does_it_within_an_error(cli, aws):
    aws.first_answers = [Raises("ValidationFailed", HOSTILE)]
    assert cli("retract", "--user", "a", "--key", "k").stderr == "Error: a [2J    b\n"


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("bellpull do", ["doctor"]),
        ("bellpull members li", ["list"]),
        ("bellpull members put --ki", ["--kind"]),
        ("bellpull list --user a --view a", ["archived", "all"]),
        ("bellpull retract --ke", ["--key"]),
    ],
)
def test_commands_options_and_choices_are_completed(line, offered):
    env = {"COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
    env["_BELLPULL_COMPLETE"] = "bash_complete"
    assert run(env=env, prog_name="bellpull").split() == [f"plain,{it}" for it in offered]


def test_bash_completes_with_the_printed_script():
    script = """eval "$(bellpull completion bash)"
        COMP_WORDS=(bellpull list --vi) COMP_CWORD=2
        _bellpull_completion bellpull; echo "${COMPREPLY[@]}" """
    path = f"{Path(sys.executable).parent}:/usr/bin:/bin"
    assert subprocess.check_output(["bash", "-c", script], env={"PATH": path}) == b"--view\n"
