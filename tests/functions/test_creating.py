import json

import pytest

from bellpull.model.api.notifications import FIELDS
from bellpull.model.errors import Conflict, ValidationFailed
from bellpull.model.times import DAY, HOUR, MINUTE, from_text, to_text

AWAY = {
    "email_frequency": "unread",
    "digest_time": "08:00",
    "time_zone": "UTC",
    "quiet_hours": None,
    "no_email_categories": [],
    "no_push_categories": [],
}


def create(world, payload, request_id=None):
    return world.invoke("create_notification", payload, request_id)


def test_a_notification_has_every_field_and_null_for_those_not_given(world, ada):
    sent = ada.send("Hi")
    assert sent == dict.fromkeys(FIELDS) | {
        "id": sent["id"],
        "user_id": "ada",
        "org_id": "default",
        "type": "system",
        "title": "Hi",
        "color": "default",
        "is_seen": False,
        "metadata": {},
        "is_read": False,
        "created_at": to_text(world.now),
        "updated_at": to_text(world.now),
        "expires_at": sent["expires_at"],
    }
    assert ada.list() == [sent] == [ada.call("GET", f"/{sent['id']}").ok()]


def test_text_and_metadata_come_back_exactly_as_given(ada):
    metadata = {"z": 1.0, "a": [10**40, 0.1, None, True, ""], "": {"\x00": "é"}, "camelCase": {}}
    text = {"title": " <img src=x onerror=alert(1)>\n", "body": "😀" * 5000, "category": ""}
    ada.send(**text, metadata=metadata)
    [listed] = ada.list()
    assert text.items() <= listed.items()
    assert json.dumps(listed["metadata"]) == json.dumps(metadata)


def test_aliases_camel_case_and_integer_ids_are_accepted(world):
    payload = {"userId": 42, "organizationId": 7, "title": "T", "message": "M", "link": "/x"}
    payload |= {"data": {"a": 1}, "relatedEntityType": "task", "related_entity_id": 9, "type": None}
    sent = create(world, payload)["notification"]
    expected = {"user_id": "42", "org_id": "7", "body": "M", "action_url": "/x", "type": "system"}
    expected |= {"metadata": {"a": 1}, "entity_type": "task", "entity_id": "9"}
    assert expected.items() <= sent.items()
    assert world.user(42, 7).badge == 1


@pytest.mark.parametrize(
    ("fields", "title"),
    [
        ({}, "Pull request: approved"),
        ({"entity_title": "Fix"}, "Pull request “Fix”: approved"),
        ({"entity_title": "Fix", "actor_name": "CI"}, "CI approved pull request “Fix”"),
        ({"entity_title": "x" * 500}, f"Pull request “{'x' * 474}…”: approved"),
    ],
)
def test_an_activity_gets_a_readable_title(ada, fields, title):
    assert ada.send(None, action="approved", entity_type="pull_request", **fields)["title"] == title


def test_no_two_users_share_an_inbox(world):
    pairs = [("a", "o"), ("a#b", "o"), ("a/b", "o"), ("a+b@x.io", "o"), ("b", "o#a"), ("a", "p")]
    users = [world.user(*pair) for pair in [*pairs, ("😀" * 200, "😀" * 200)]]
    sent = [user.send() for user in users]
    assert [user.list() for user in users] == [[notification] for notification in sent]


def test_ids_follow_the_order_of_creation_when_the_clock_goes_back(world, ada):
    first = ada.send()
    world.now -= HOUR
    second = ada.send()
    assert first["id"] < second["id"]
    assert first["created_at"] < second["created_at"]


def test_the_same_key_gives_the_first_result_even_after_a_clear(world, ada):
    draft = ada.draft(idempotency_key="k", metadata={"a": 1, "b": 2})
    first = create(world, draft)
    ada.call("DELETE").ok()
    world.settle()
    world.now += 23 * HOUR
    again = create(world, draft | {"metadata": {"b": 2, "a": 1}})
    assert (first["created"], again) == (True, first | {"created": False})
    assert ada.list() == []


def test_the_same_key_with_other_content_is_a_conflict(ada):
    ada.send("One", idempotency_key="k")
    with pytest.raises(Conflict, match="idempotency_key"):
        ada.send("Two", idempotency_key="k")
    assert ada.badge == 1


def test_a_key_holds_for_a_day_and_in_one_inbox(world, ada):
    ada.send("One", idempotency_key="k")
    assert world.user("bob").send("Two", idempotency_key="k")["title"] == "Two"
    world.now += DAY + MINUTE
    ada.send("Three", idempotency_key="k")
    assert ada.badge == 2


def test_an_invocation_that_lambda_delivers_again_makes_nothing_new(world, ada):
    batch = {"notifications": [ada.draft(), ada.draft()]}
    for _ in range(2):
        create(world, ada.draft(), "one")
        create(world, batch, "two")
    assert ada.badge == 3


def test_a_replay_of_a_failed_call_makes_only_what_is_missing(world, ada):
    batch = {"notifications": [ada.draft("A"), ada.draft("B")]}
    world.invoke("create_notification", {"notifications": [ada.draft("A")]}, request_id="first")
    replayed = world.invoke("create_notification", batch | {"replay_of": "first"})
    assert [it["created"] for it in replayed["results"]] == [False, True]


def test_a_batch_answers_in_order_across_inboxes(world):
    drafts = [{"user_id": f"u{number % 3}", "title": str(number)} for number in range(12)]
    results = create(world, {"notifications": drafts})["results"]
    assert [it["notification"]["title"] for it in results] == [it["title"] for it in drafts]
    assert [it["title"] for it in world.user("u1").list()] == ["10", "7", "4", "1"]


@pytest.mark.parametrize(
    ("last", "error", "field"),
    [
        ({"title": ""}, ValidationFailed, "title"),
        ({"expires_at": "2001-01-01"}, ValidationFailed, "expires_at"),
        ({"idempotency_key": "earlier"}, Conflict, "idempotency_key"),
        ({"idempotency_key": "first", "title": "Other"}, Conflict, "idempotency_key"),
    ],
)
def test_one_bad_notification_keeps_a_whole_batch_from_being_written(
    world, ada, last, error, field
):
    ada.send("Earlier", idempotency_key="earlier")
    with pytest.raises(error, match=rf"notifications\.1\.{field}"):
        create(world, {"notifications": [ada.draft(idempotency_key="first"), ada.draft() | last]})
    assert ada.badge == 1


def test_a_user_can_create_in_their_own_inbox_only(ada):
    headers = {"Idempotency-Key": "k"}
    first = ada.call("POST", body={"title": "Note", "userId": "ada"}, headers=headers)
    again = ada.call("POST", body={"title": "Note"}, headers=headers)
    assert (first.status, again.status, again.json) == (201, 201, first.json)
    reused = ada.call("POST", body={"title": "Other"}, headers=headers)
    assert reused.refusal == (409, "conflict")
    assert reused.json["error"]["message"].startswith("Idempotency-Key: ")
    for other in ({"user_id": "bob"}, {"org_id": "acme"}):
        assert ada.call("POST", body={"title": "Note"} | other).refusal == (403, "forbidden")
    assert ada.list() == [first.json["notification"]]


@pytest.mark.parametrize(
    ("lifetime", "slack"),
    [(1, MINUTE), (HOUR, MINUTE), (HOUR + 1, HOUR), (2 * DAY, HOUR), (90 * DAY, DAY)],
)
def test_expiry_is_rounded_up_by_less_than_its_step(world, ada, lifetime, slack):
    wanted = world.now + lifetime
    assert wanted <= from_text(ada.send(expires_at=to_text(wanted))["expires_at"]) < wanted + slack


def test_the_retention_is_the_default_and_the_maximum(world, ada, monkeypatch):
    monkeypatch.setenv("BELLPULL_RETENTION_DAYS", "7")
    assert 7 * DAY <= from_text(ada.send()["expires_at"]) - world.now < 8 * DAY
    with pytest.raises(ValidationFailed, match="expires_at: must be at most 7 days"):
        ada.send(expires_at=to_text(world.now + 9 * DAY))


def test_a_muted_notification_arrives_read_unless_it_is_critical(ada):
    muted = {"muted_types": ["digest"], "muted_categories": ["ads"]}
    assert ada.prefer(**muted) == muted | {"email_broadcasts": True} | AWAY
    sent = [ada.send(type="digest"), ada.send(category="ads"), ada.send(type="digest", critical=1)]
    assert [it["is_read"] for it in sent] == [True, True, False]
    assert sent[0]["read_at"] == sent[0]["created_at"]
    assert (ada.list(), ada.badge) == (sent[::-1], 1)


def test_preferences_change_one_at_a_time_and_make_no_event(ada):
    socket = ada.socket()
    ada.call("PATCH", "/preferences", {"mutedTypes": ["a", "a"]}).ok()
    ada.call("PATCH", "/preferences", {"emailBroadcasts": "FALSE"}).ok()
    expected = {"email_broadcasts": False, "muted_types": ["a"], "muted_categories": []}
    assert ada.call("GET", "/preferences").ok() == expected | AWAY
    assert (socket.events(), ada.count()["version"]) == ([], 0)
