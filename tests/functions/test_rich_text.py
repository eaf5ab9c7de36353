"""Markdown and avatars."""

import sys

import pytest

from bellpull.model.content import markup
from bellpull.model.errors import ValidationFailed
from bellpull.model.times import MINUTE
from bellpull_dev.hard_markdown import HARD_MARKDOWN

PICTURE = "https://example.com/bo.png"


@pytest.fixture
def table_url():
    return None


def test_markdown_becomes_spans_and_a_plain_body(ada):
    sent = ada.send(
        markdown="**Bold *both*** `a*b`  \n[the *plan*](/plan?a=é) <mailto:a@b.co>\n\n🔔\\*"
    )
    assert sent["body_spans"] == [
        {"text": "Bold ", "bold": True},
        {"text": "both", "bold": True, "italic": True},
        {"text": " "},
        {"text": "a*b", "code": True},
        {"text": "\n"},
        {"text": "the ", "url": "/plan?a=é"},
        {"text": "plan", "url": "/plan?a=é", "italic": True},
        {"text": " "},
        {"text": "mailto:a@b.co", "url": "mailto:a@b.co"},
        {"text": "\n\n🔔*"},
    ]
    assert sent["body"] == "".join(it["text"] for it in sent["body_spans"])
    assert ada.list(filter={"body": {"startsWith": "Bold both"}}) == [sent]


@pytest.mark.parametrize(
    "text",
    [
        "<b onclick=x>hi</b> <script>alert(1)</script> &lt; <!-- c -->",
        "# Heading\n> quote\n- item\n1. one\n---\n~~struck~~ | a | b |",
        "![image](https://example.com/a.png)",
        "[a][r]\n[r]: https://example.com",
        "[a](javascript:alert(1)) [b](JaVaScRiPt&colon;alert(1)) <javascript:alert(1)>",
        "[a](//evil.example) [b](data:text/html,x) [c](shop://1) [d](relative)",
        f"[a](/{'x' * 2000})",
    ],
)
def test_anything_else_is_text(ada, text):
    assert ada.send(markdown=text)["body_spans"] == [{"text": text}]


def test_a_link_may_have_a_scheme_of_the_stack(ada, monkeypatch):
    monkeypatch.setenv("BELLPULL_LINK_SCHEMES", "shop")
    assert ada.send(markdown="[a](shop://1)")["body_spans"] == [{"text": "a", "url": "shop://1"}]


def test_markdown_is_held_to_the_rules_of_a_body(ada):
    for fields in ({"markdown": "a", "body": "b"}, {"markdown": "x" * 5001}):
        with pytest.raises(ValidationFailed, match=r"^markdown: "):
            ada.send(**fields)
    assert len(ada.send(markdown="x" * 5001, shorten=True)["body"]) == 5000
    assert ada.send(markdown="*a* \ud83d")["body"] == "a \ufffd"


@pytest.mark.parametrize("name", HARD_MARKDOWN)
def test_the_hardest_markdown_takes_bounded_work_and_room(ada, name):
    text, calls = HARD_MARKDOWN[name], 0
    sent = ada.send(markdown=text)
    assert len(str(sent["body_spans"])) < 100_000

    def count(*_):
        nonlocal calls
        calls += 1

    sys.setprofile(count)
    markup.parse(text, bool)
    sys.setprofile(None)
    assert calls < 1000 * len(text)


def test_an_avatar_is_the_senders_or_else_the_directorys(world, ada):
    world.directory(put=[{"id": "bo", "avatar_url": PICTURE}])
    own = "https://example.com/own.png"
    for fields in ({}, {"actor_name": "Bo"}, {"actor_avatar_url": own}, {"actor_type": "agent"}):
        ada.send(actor_id="bo", **fields)
    assert [it["actor_avatar_url"] for it in ada.list()[::-1]] == [PICTURE, PICTURE, own, None]
    world.directory(put=[{"id": "bo", "avatar_url": None}])
    assert [it["actor_avatar_url"] for it in ada.list()[::-1]] == [None, None, own, None]


def test_a_named_actor_costs_no_lookup_until_some_member_has_an_avatar(world, ada):
    ada.send(actor_id="bo", actor_name="Bo")
    ada.count()
    world.wire.calls.clear()
    ada.list()
    assert [call.operation for call in world.wire.calls] == ["GetItem", "Query"]
    world.directory(put=[{"id": "bo", "avatar_url": PICTURE}])
    world.now += MINUTE
    assert ada.list()[0]["actor_avatar_url"] == PICTURE


@pytest.mark.parametrize(
    "url", ["http://example.com/a.png", "/a.png", "data:image/png,x", "https:"]
)
def test_an_avatar_has_to_be_https(world, ada, url):
    with pytest.raises(ValidationFailed, match=r"^actor_avatar_url: must be an https URL"):
        ada.send(actor_avatar_url=url)
    with pytest.raises(ValidationFailed, match=r"^put.0.avatar_url: "):
        world.directory(put=[{"id": "bo", "avatar_url": url}])
