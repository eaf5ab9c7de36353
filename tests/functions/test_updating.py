"""The Update function."""

import pytest

from bellpull.model.errors import ValidationFailed
from bellpull.model.times import MINUTE, SECOND, to_text


def test_an_update_keeps_the_id_the_place_and_the_read_state(world, ada):
    sent, newer = ada.send("Exporting", key="export", progress=0, body="Wait"), ada.send()
    socket = ada.socket()
    world.now += SECOND
    changes = {"title": "Done", "progress": None, "action_url": "/exports/42", "type": "success"}
    assert ada.update(key="export", set=changes)
    updated = sent | changes | {"updated_at": to_text(world.now)}
    assert (sent["progress"], ada.list()) == (0, [newer, updated])
    [event] = socket.events()
    assert (event["type"], event["payload"]) == ("notification.updated", updated)
    assert (event["unread_count"], event["unseen_count"]) == (2, 2)


def test_read_settles_it_in_the_same_event(ada):
    id_ = ada.send()["id"]
    socket = ada.socket()
    assert ada.update(id=id_, read=True, set={"body": "Settled"})
    [event] = socket.events()
    assert (event["payload"]["is_read"], event["unread_count"], ada.badge) == (True, 0, 0)
    assert not ada.update(id=id_, read=True, set={"body": "Settled"})
    assert socket.events() == []


def test_a_late_update_cannot_overwrite_a_later_one(ada):
    ada.send(key="k")
    steps = [(0, 10), (3, 100), (2, 40), (3, 50), (4, 100)]
    said = [ada.update(key="k", sequence=n, set={"progress": it}) for n, it in steps]
    assert (said, ada.list()[0]["progress"]) == ([True, True, False, False, True], 100)
    assert ada.update(key="k", set={"icon": "🎉"})
    assert not ada.update(key="k", sequence=4, read=True)
    assert "sequence" not in ada.send(key="k")
    assert ada.update(key="k", sequence=1, set={"progress": 5}), "a new send starts again"


def test_a_new_title_or_body_supersedes_however_the_old_one_was_made(ada):
    for _ in range(2):
        ada.send(None, action="closed", entity_type="issue", key="k", group_title="{count}")
    ada.update(key="k", set={"title": "Mine", "markdown": "**Hi**"})
    [row] = ada.list()
    assert (row["title"], row["body"], row["group"]["count"]) == ("Mine", "Hi", 2)
    assert row["body_spans"] == [{"text": "Hi", "bold": True}]
    ada.update(key="k", set={"message": "**Hi**"})
    assert [(it["body"], it["body_spans"]) for it in ada.list()] == [("**Hi**", None)]


def test_null_gives_a_field_what_it_would_have_had_without_one(ada):
    bare = ada.send()
    fields = {"body": "B", "type": "t", "color": "red", "icon": "i", "action_url": "/"}
    fields |= {"metadata": {"a": 1}, "progress": 1, "buttons": [{"id": "a", "label": "A"}]}
    ada.update(id=bare["id"], set=fields)
    assert ada.list()[0].items() >= fields.items()
    ada.update(id=bare["id"], set=dict.fromkeys(fields))
    assert ada.list() == [bare]


def test_it_brings_back_nothing_that_is_gone(world, ada):
    for key in "abc":
        ada.send(key=key, expires_in=60 if key == "a" else None)
    ada.service("retract_notification", key="b")
    world.now += 3 * MINUTE
    assert [ada.update(key=it, read=True) for it in "abx"] == [False] * 3
    ada.call("DELETE").ok()
    assert not ada.update(key="c", read=True)
    assert ada.list(view="all", include_deleted=True) == []


def test_a_late_push_shows_it_where_the_update_left_it(ada):
    id_ = ada.send()["id"]
    socket = ada.socket()
    ada.update(id=id_, set={"progress": 1})
    ada.do("archive", id_).ok()
    shown = socket.events()[0]["payload"]
    assert (shown["progress"], shown["is_read"], shown["archived_at"]) == (1, False, None)


@pytest.mark.parametrize(
    ("payload", "field"),
    [
        ({}, "set"),
        ({"set": {}}, "set"),
        ({"read": False}, "read"),
        ({"set": {"title": None}}, "set.title"),
        ({"set": {"title": " "}}, "set.title"),
        ({"set": {"category": "c"}}, "set.category"),
        ({"set": {"body": "a", "markdown": "b"}}, "set.markdown"),
        ({"set": {"action_url": "shop://1"}}, "set.action_url"),
        ({"set": {"buttons": [{"id": "a", "label": "A", "url": "shop://1"}]}}, "set.buttons.0.url"),
        *(({"set": {"progress": it}}, "set.progress") for it in (-1, 100.5, True, "much", [1])),
        ({"read": True, "sequence": 1.5}, "sequence"),
        ({"read": True, "id": "a"}, "key"),
    ],
)
def test_bad_input_names_its_field_and_changes_nothing(ada, payload, field):
    sent = ada.send(key="k")
    with pytest.raises(ValidationFailed) as refusal:
        ada.update(key="k", **payload)
    assert ([it.field for it in refusal.value.problems], ada.list()) == ([field], [sent])


def test_progress_is_filtered_and_sorted_as_a_number(ada):
    for progress in (9, 100, None, 12.5):
        ada.send(progress=progress)
    query = {"filter": {"progress": {"lt": 100}}, "order_by": {"progress": "desc"}, "limit": 1}
    first = ada.call("GET", **query).ok()
    rest = ada.list(**query, after=first["pagination"]["end_cursor"])
    assert [it["progress"] for it in first["notifications"] + rest] == [12.5, 9]
    assert ada.call("GET", order_by={"buttons": "asc"}).refusal[2] == "order_by"
