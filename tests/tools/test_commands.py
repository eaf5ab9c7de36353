import json
import socket
from itertools import islice
from pathlib import Path

import jwt
import pytest

from bellpull_cli import tail
from bellpull_client import Stack, Unavailable
from tests.tools.fake_aws import SECRET, Raises

SEND = ("send", "--user", "a", "--title", "Hi")


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (("send", "--user", "a"), 2, "--title"),
        ((*SEND, "--topic", "t"), 2, "one of --user, --topic and --everyone"),
        (("send", "--title", "Hi", "--wait"), 2, "one of --user, --topic and --everyone"),
        (("send", "-", "--everyone"), 2, "FILE"),
        (("retract", "snd_1", "--user", "a"), 2, "leave out --user"),
        (("update", "ntf_1", "--read"), 2, "Give --user"),
        (("send", "nowhere.json"), 2, "nowhere.json"),
        ((*SEND, "--metadata", "{"), 2, "not JSON"),
        (("send", "-", "--encoding", "klingon"), 2, "not an encoding"),
        (("token", "--user", " "), 2, "blank"),
        (("token", "--user", "a", "--user", "b"), 2, "only one"),
        (("keys", "issue", "--user", "a", "--user-id", "b"), 2, "only one"),
        (("members", "remove", "a", "-y", "--org", "x", "--org", "y"), 2, "only one"),
        ((*SEND, "--stack", "bellpull", "--stack", "other"), 2, "only one"),
        ((*SEND, "--metadata", '{"a": 1, "a": 2}'), 2, "twice"),
        ((*SEND, "--expires-in", "1M"), 2, "7d"),
        (("send", "-", "--column", "Who=nobody"), 2, "user_id"),
        (("send", "-", "--time-zone", "Berlin"), 2, "Europe/Berlin"),
        ((*SEND, "--send-at", "2030-01-05", "--time-zone", "Asia/Tokyo"), 2, "offset"),
        (("send", "-", "--expires-at", "2030-01-05", "--time-zone", "Asia/Tokyo"), 2, "offset"),
        ((*SEND, "--region", "eu-west-1"), 2, "--stack"),
        ((*SEND, "--stack", "bellpull", "--state", "x"), 2, "not both"),
        (("dev", "--parameter", "RetentionDays"), 2, "Name=Value"),
        ((*SEND, "--state", "nowhere"), 3, "bellpull dev"),
        ((*SEND, "--stack", "elsewhere"), 3, "elsewhere does not exist"),
        ((*SEND, "--stack", "bellpull", "--profile", "nobody"), 3, "nobody"),
    ],
)
def test_a_mistake_is_named_and_has_its_exit_code(cli, aws, arguments, code, words):
    result = cli(*arguments)
    assert (result.exit_code, result.stdout, aws.payloads) == (code, "", [])
    assert words in result.stderr


def test_a_refusal_exits_with_1(cli, aws):
    aws.first_answers = [Raises("ValidationFailed", "title: is too long")]
    result = cli(*SEND)
    assert (result.exit_code, result.stderr) == (1, "Error: title: is too long\n")


def test_a_stack_on_aws_needs_no_local_one(cli, aws):
    Path(".bellpull/stack.json").unlink()
    result = cli(*SEND, "--stack", "bellpull", "--json")
    assert json.loads(result.stdout)["notification"]["title"] == "Hi"


def test_the_local_stack_ignores_the_users_aws_settings(cli, monkeypatch):
    monkeypatch.setenv("AWS_PROFILE", "production")
    monkeypatch.setenv("AWS_USE_FIPS_ENDPOINT", "true")
    assert cli(*SEND).exit_code == 0


def test_what_a_crashed_stack_left_behind_is_not_taken_for_a_running_one(cli):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        closed = f"http://127.0.0.1:{listener.getsockname()[1]}"
    Path(".bellpull/stack.json").write_text(json.dumps({"aws_endpoint": closed, "outputs": {}}))
    result = cli(*SEND)
    assert result.exit_code == 3
    assert "No local stack is running" in result.stderr


def test_putting_a_member_sends_only_the_fields_given(cli, aws):
    aws.first_answers = [{"put": 1, "removed": 0}]
    assert cli("members", "put", "a", "--inactive").exit_code == 0
    assert aws.payloads == [{"put": [{"id": "a", "active": False}]}]


def test_removing_a_member_asks_first(cli, aws):
    aws.first_answers = [{"put": 0, "removed": 1}]
    assert cli("members", "remove", "a", stdin="n\n").exit_code == 1
    assert aws.payloads == []
    assert cli("members", "remove", "a", stdin="y\n").exit_code == 0
    assert aws.payloads == [{"remove": [{"kind": "user", "id": "a"}]}]


def test_a_question_is_not_asked_where_json_is_expected(cli):
    result = cli("rotate-secret", "--json", stdin="n\n")
    assert (result.exit_code, "Rotate?" in result.stdout) == (1, False)
    assert "Rotate?" in result.stderr


def test_other_peoples_text_cannot_steer_the_terminal(cli, aws):
    key = {"key_id": "k", "created_at": "now", "role": None, "name": "a\x1b]0;x\x07\nb"}
    aws.first_answers = [{"keys": [key]}]
    assert cli("keys", "list", "--user", "a").stdout == "k  now  -  a ]0;x  b\n"


def test_tail_watches_with_a_token_that_enrols_nobody(cli, monkeypatch):
    def stop(_url, token):
        claims.update(jwt.decode(token, SECRET, algorithms=["HS256"]))
        raise KeyboardInterrupt

    claims = {}
    monkeypatch.setattr(tail, "_socket_messages", stop)
    monkeypatch.setattr(Stack, "output", lambda _stack, name: name)
    assert cli("tail", "--user", "a").exit_code == 0
    assert (claims["sub"], claims["enrol"]) == ("a", False)


def scripted(*sockets):
    """Each socket is its version on subscribing and then those of its events. Then it breaks."""
    remaining = iter(sockets)

    def listen():
        if versions := next(remaining, None):
            yield {"type": "subscribed", "channel": "c", "unread_count": 0, "version": versions[0]}
            yield from ({"type": "notification.read", "version": each} for each in versions[1:])
        raise ConnectionResetError("cut")

    return listen


def test_tail_shows_each_event_once_across_sockets_and_owns_up_to_gaps(monkeypatch, capsys):
    monkeypatch.setattr(tail, "RECONNECT_DELAYS", (0, 0))
    events = tail.follow(scripted([4, 5, 5, 6], [], [8, 8, 9]))
    assert [event["version"] for event in islice(events, 3)] == [5, 6, 9]
    assert capsys.readouterr().err.count("Missed 2 events") == 1
    with pytest.raises(Unavailable, match="cut"):
        next(events)
