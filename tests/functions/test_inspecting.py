import pytest

from bellpull.audience import directory, topics
from bellpull.model.errors import ValidationFailed
from tests.harness.sending import people


def members(service, **question):
    pages = [service.call("inspect_data", show="members", **question)]
    while after := pages[-1]["next"]:
        pages.append(service.call("inspect_data", show="members", after=after, **question))
    return sorted((it for page in pages for it in page["members"]), key=lambda it: it["id"])


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"limit": 1, "unreadOnly": True},
        {"view": "all", "filter": {"title": {"in": ["0", "2"]}}},
        {"order_by": [{"created_at": "asc"}], "include_total": True},
    ],
)
def test_an_inbox_is_shown_as_its_user_would_list_it(ada, parameters):
    ada.do("archive", ada.send_many(3)[0]).ok()
    shown = ada.service("inspect_data", show="inbox", **parameters)
    assert shown == ada.call("GET", **parameters).ok()
    assert shown["notifications"]


def test_ids_may_be_a_list_and_an_empty_one_finds_nothing(ada):
    first, _ = ada.send_many(2)
    for ids in ([first], []):
        shown = ada.service("inspect_data", show="inbox", ids=ids, after=None)["notifications"]
        assert [it["id"] for it in shown] == ids


def test_the_directory_and_a_topic_are_shown_page_by_page(world, service, monkeypatch):
    monkeypatch.setattr(directory, "PAGE_SIZE", 3)
    monkeypatch.setattr(topics, "PAGE_SIZE", 1)
    world.directory(put=[{"id": it} for it in people(20)] + [{"kind": "agent", "id": "bot"}])
    world.directory(org_id="acme", put=[{"id": "other"}])
    world.directory(remove=[{"id": "u3"}])
    service.subscribe("t", *people(40))
    service.unsubscribe("t", *people(40)[2:])
    service.user("u1").call("PATCH", "/topics", {"topic": "t", "muted": True}).ok()

    listed = members(service)
    assert [it["id"] for it in listed] == sorted({"bot", *people(20)} - {"u3"})
    blank = dict.fromkeys(("name", "email", "avatar_url", "email_blocked"))
    assert listed[0] == {"kind": "agent", "id": "bot", "active": True} | blank
    subscribers = [(it["id"], it["muted"]) for it in members(service, topic="t")]
    assert subscribers == [("u0", False), ("u1", True)]


@pytest.mark.parametrize(
    ("question", "field"),
    [
        ({"show": "all"}, "show"),
        ({"show": "inbox"}, "user_id"),
        ({"show": "inbox", "user_id": "a", "colour": "red"}, "colour"),
        ({"show": "inbox", "user_id": "a", "filter": 5}, "filter"),
        ({"show": "members", "after": "x"}, "after"),
        ({"show": "members", "topic": ""}, "topic"),
        ({"show": "members", "topic": "t", "after": "user." + "0" * 40}, "after"),
        ({"show": "send"}, "send_id"),
    ],
)
def test_a_bad_question_is_refused_by_name(service, question, field):
    with pytest.raises(ValidationFailed, match=f"^{field}: "):
        service.call("inspect_data", **question)
