"""What only the fake has. tests/e2e/test_fake.py holds the rest of it to the real stack."""

import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import jwt
import pytest

from bellpull_client import ValidationFailed
from bellpull_client.testing import FakeBellpull
from bellpull_client.tokens import sign_token
from bellpull_dev import ROOT


@pytest.fixture
def fake(monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("it used the network"))
    return FakeBellpull()


def titles(notifications):
    return [it["title"] for it in notifications]


def test_it_keeps_what_was_sent_to_whom_as_it_arrived(fake):
    fake.notify(7, "Mine", key="k")
    fake.notify(7, "Elsewhere", org_id="acme")
    fake.send({"users": [7, "b"]}, "Ours")
    fake.send({"topic": "empty"}, "Nobody's")
    fake.retract(7, key="k")
    fake.sent[0]["title"] = "Changed by a test"
    assert [it["user_id"] for it in fake.sent] == ["7", "7", "7", "b"]
    assert titles(fake.sent_to(7)) == ["Mine", "Ours"]
    assert titles(fake.sent_to("7", org_id="acme")) == ["Elsewhere"]
    assert [(it["topic"], it["delivered"]) for it in fake.sends] == [(None, 2), ("empty", 0)]
    assert FakeBellpull().sent == []


def test_a_scheduled_send_goes_to_the_audience_of_its_time(fake):
    tomorrow = datetime.now(UTC) + timedelta(days=1)
    fake.subscribe("t", ["leaves"])
    fake.send({"topic": "t"}, "To the topic", send_at=tomorrow)
    named = fake.send({"users": ["stays", "removed", "back"]}, "Draft", send_at=tomorrow)
    fake.update_send(named["id"], title="By name")
    fake.remove_members(["leaves", "removed", "back"])
    fake.put_members([{"id": "back"}])
    fake.advance(timedelta(hours=23))
    fake.subscribe("t", ["joins"])
    assert fake.sent == []
    fake.advance(timedelta(hours=1))
    fake.subscribe("t", ["late"])
    assert [(it["user_id"], it["title"]) for it in fake.sent] == [
        ("joins", "To the topic"),
        ("stays", "By name"),
        ("back", "By name"),
    ]


def test_notifications_and_idempotency_keys_expire(fake):
    fake.notify("a", "Brief", expires_in=timedelta(hours=1), idempotency_key="k")
    fake.advance(timedelta(days=1))
    fake.notify("a", "Another", idempotency_key="k")
    assert titles(fake.list_notifications("a")) == ["Another"]
    with pytest.raises(ValueError, match="only goes forwards"):
        fake.advance(timedelta(days=-1))


def test_it_takes_the_stacks_parameters():
    fake = FakeBellpull(retention_days=7, link_schemes=["shop"])
    assert fake.notify("a", "Hi", action_url="shop://orders/7")["created"]
    with pytest.raises(ValidationFailed, match="at most 7 days"):
        fake.notify("a", "Hi", expires_in=timedelta(days=9))


def test_threads_can_share_it(fake):
    with ThreadPoolExecutor(8) as pool:
        list(
            pool.map(lambda n: fake.notify("a", "Hi", key="k", idempotency_key=n // 2), range(200))
        )
    assert [it["group"]["count"] for it in fake.list_notifications("a")] == [100]


def test_a_token_route_can_be_tested_with_it(fake):
    token = sign_token(fake.stack, "a", org_id="acme")
    assert jwt.decode(token, options={"verify_signature": False})["org_id"] == "acme"


def test_without_its_extra_it_says_what_to_install():
    script = "import sys; sys.modules['pydantic'] = None; import bellpull_client.testing"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert "needs pydantic, which comes with the `testing` extra" in done.stderr


def test_the_examples_of_the_backend_page_pass(fake):
    page = (ROOT / "docs/backend.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    names = {}
    exec("\n".join(it for it in examples if "FakeBellpull" in it or "async def" in it), names)
    tests = [it for name, it in names.items() if name.startswith("test_")]
    assert len(tests) == 2
    for test in tests:
        test()
