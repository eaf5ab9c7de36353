"""A copy of a released handler keeps working, on the paths that its sample event does not take."""

import ast
from types import ModuleType

import pytest

from bellpull.model.times import DAY, HOUR, MINUTE, to_text
from bellpull_dev import releases, template
from tests.harness.away import mails
from tests.harness.released import load_handler


@pytest.fixture
def table_url():
    return None


def test_every_name_that_a_released_handler_takes_from_a_module_exists(any_release):
    missing = []
    for path in any_release.glob("functions/*/handler.py"):
        names = vars(load_handler(path))
        for node in ast.walk(ast.parse(path.read_text())):
            match node:
                case ast.Attribute(ast.Name(name), attribute):
                    if isinstance(names.get(name), ModuleType) and not hasattr(
                        names[name], attribute
                    ):
                        missing.append(f"{path.parent.name}: {name}.{attribute}")
    assert missing == []


def test_the_workers_of_0_2_0_still_send_email_and_push(world, device_of, files_of, monkeypatch):
    functions = files_of(releases.FORMAT_2) / "functions"
    copies = {
        it: load_handler(functions / it / "handler.py")
        for it in releases.functions(releases.FORMAT_2)
    }
    monkeypatch.setattr(template, "handler", lambda name: copies[name].handler)
    world.directory(put=[{"id": "ada", "email": "ada@example.com"}])
    ada = world.user("ada", role="admin")
    phone = device_of(ada)
    phone.answer = lambda: (503 if phone.attempts == 1 else 201, {})

    unread = ada.send("Unread", send_email=True)["id"]
    world.wait(HOUR)
    ada.send("Critical", send_email=True, critical=True, send_push=False)
    ada.snooze(unread, MINUTE).ok()
    news = {"title": "News", "body": "!", "send_email": True, "send_at": to_text(world.now + HOUR)}
    ada.call("POST", "/broadcast", news).ok()
    world.wait(DAY)
    world.settle()
    world.wait(MINUTE)

    assert [it.subject for it in mails(world)] == ["Unread", "Critical", "News"]
    assert (phone.titles, phone.attempts) == (
        ["Unread", "Unread", "News"],
        4,
    )
