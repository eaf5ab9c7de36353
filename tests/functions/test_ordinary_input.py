"""Input as people really send it."""

import json
import re

import pytest

from bellpull.model.content import links
from bellpull.model.errors import Conflict, ValidationFailed
from bellpull.model.times import DAY, HOUR, MINUTE, from_text
from bellpull.table import members
from bellpull_dev import template
from bellpull_dev.lambda_calls import http_event
from tests.harness.world import INBOX

NEWS = {"title": "News", "body": "For all"}
CUT = "Hi \ud83d"
FAMILY = "👨\u200d👩\u200d👧"


@pytest.fixture
def table_url():
    return None


@pytest.fixture
def admin(world):
    return world.user("ada", role="admin")


def everywhere(admin, **fields):
    """What the function, the API and a broadcast make of some fields, or their refusals."""
    replies = [admin.call("POST", path, NEWS | fields) for path in ("", "/broadcast")]
    made = [it.refusal[2] if it.status == 400 else it.ok().popitem()[1] for it in replies]
    try:
        return [admin.send(**NEWS | fields), *made]
    except ValidationFailed as error:
        return [error.problems[0].field, *made]


def test_a_link_may_be_an_address_a_number_a_place_on_the_page_or_the_apps_own(admin, monkeypatch):
    monkeypatch.setenv("BELLPULL_LINK_SCHEMES", "Shop, com.example.app")
    for link in (
        *("mailto:help@example.com?subject=A b", "MAILTO:a@b.io", "tel:+49-30-1234", "#billing"),
        *("?tab=2", "shop://orders/7", "SHOP:orders", "com.example.app:/open"),
    ):
        assert [it["action_url"] for it in everywhere(admin, link=link)] == [link] * 3
    for link in (
        "other://orders/7",
        "shops:7",
        "example.com:80/x",
        "mailto:",
        "tel:1\n2",
        "www.a.io",
    ):
        assert everywhere(admin, link=link) == ["action_url"] * 3


@pytest.mark.parametrize("scheme", sorted(links.FORBIDDEN_SCHEMES))
def test_no_setting_admits_a_scheme_that_runs_code(admin, monkeypatch, scheme):
    pattern = template.template()["Parameters"]["LinkSchemes"]["AllowedPattern"]
    assert re.fullmatch(pattern, f"shop, my{scheme},{scheme}2")
    for setting in (scheme, f"shop,{scheme.upper()}", f"a, {scheme},b"):
        assert not re.fullmatch(pattern, setting)
    monkeypatch.setenv("BELLPULL_LINK_SCHEMES", scheme)
    for link in (f"{scheme}:alert(1)", f"{scheme.upper()}://x/%0aalert(1)"):
        assert everywhere(admin, link=link) == ["action_url"] * 3


def test_an_empty_link_address_id_or_time_is_none(world, admin):
    names = ["action_url", "actor_email", "actor_id", "actor_type", "entity_id", "workspace_id"]
    empty = dict.fromkeys([*names, "expires_at", "expires_in", "org_id"], "")
    sent = admin.send(**empty, idempotency_key="")
    posted = admin.call("POST", body={"title": "T", "userId": ""} | empty).ok()["notification"]
    assert {it[name] for it in (sent, posted) for name in names} == {None}
    assert admin.send(link="", action_url="/x", idempotency_key="")["action_url"] == "/x"
    assert everywhere(admin, link="")[2]["action_url"] == "/dashboard/notifications"
    assert admin.call("POST", "/read-all", {"through": ""}).ok() == {"updated": 5}


def test_an_empty_organisation_erases_nobody_in_the_default_one(world, ada):
    ada.send()
    for payload in (
        {"org_id": "", "remove": [{"id": "ada"}]},
        {"remove": [{"id": "ada", "orgId": ""}]},
    ):
        with pytest.raises(ValidationFailed, match=r"^org_id: "):
            world.directory(**payload)
    assert ada.badge == 1


def test_half_an_emoji_becomes_a_replacement_character_and_holds_up_no_batch(world, admin):
    mended, names = "Hi \ufffd", ("title", "body", "actor_name", "entity_title")
    _, cut = admin.send_batch([{}, dict.fromkeys(names, CUT) | {"metadata": {CUT: ["\ude00😀"]}}])
    assert [cut["notification"][name] for name in names] == [mended] * 4
    assert admin.list()[0]["metadata"] == {mended: ["\ufffd😀"]}
    assert {(it["title"], it["body"]) for it in everywhere(admin, title=CUT, body=CUT)} == {
        (mended, mended)
    }

    world.directory(put=[{"id": "put", "name": CUT}])
    world.user("enrolled", name=CUT).socket()
    assert {admin.send(actor_id=it)["actor_name"] for it in ("put", "enrolled")} == {mended}
    world.invoke("manage_keys", {"action": "issue", "user_id": "ada", "name": CUT})
    assert (
        world.invoke("manage_keys", {"action": "list", "user_id": "ada"})["keys"][0]["name"]
        == mended
    )


def test_half_an_emoji_in_an_id_is_refused_since_two_ids_would_become_one(ada):
    with pytest.raises(ValidationFailed, match=r"^user_id: "):
        ada.send(user_id=CUT)


@pytest.mark.parametrize(
    "character", ["x", "😀", FAMILY, "🇩🇪", "e\u0301", "👍🏽", "\u1112\u1161\u11ab"]
)
def test_shorten_cuts_between_whole_characters(admin, character):
    def cut(limit):
        return character * ((limit - 1) // len(character)) + "…"

    long = character * (5000 // len(character) + 1)
    sent, posted, broadcast = everywhere(admin, title=long, body=long, shorten=True)
    assert [(it["title"], it["body"]) for it in (sent, posted)] == [(cut(500), cut(5000))] * 2
    assert (broadcast["title"], broadcast["body"]) == (cut(200), cut(1000))
    assert admin.send(entityTitle=long, shorten="true")["entity_title"] == cut(500)


def test_shorten_leaves_what_fits_and_cuts_nothing_else(ada):
    assert ada.send("x" * 500, shorten=True)["title"] == "x" * 500
    with pytest.raises(ValidationFailed, match=r"^action_url: "):
        ada.send(link="/" + "x" * 2000, shorten=True)


def test_a_retry_with_expires_in_has_the_same_content(world, ada):
    sent_at, first = world.now, ada.send(expires_in=7 * 86_400, idempotency_key="k")
    assert 7 * DAY <= from_text(first["expires_at"]) - sent_at < 8 * DAY
    world.now += HOUR
    assert ada.send(expiresIn="604800", idempotency_key="k") == first
    with pytest.raises(Conflict):
        ada.send(expires_in=60, idempotency_key="k")
    brief = ada.call("POST", body={"title": "T", "expires_in": 0.5}).ok()["notification"]
    assert 0 < from_text(brief["expires_at"]) - world.now <= MINUTE + 500


@pytest.mark.parametrize(
    "value",
    [0, -1, True, "7d", "nan", "inf", [1], 10**400, 92 * 86_400],
    ids=lambda it: str(it)[:9],
)
def test_a_bad_lifetime_is_named(ada, value):
    with pytest.raises(ValidationFailed, match=r"^expires_in: must be"):
        ada.send(expires_in=value)


def test_a_notification_has_one_expiry(ada):
    body = {"title": "T", "expires_in": 60, "expires_at": "2030-01-01"}
    assert ada.call("POST", body=body).refusal[2] == "expires_in"


def test_ways_of_paging_are_taken_together_if_they_agree(ada):
    ids = ada.send_many(5)[::-1]
    assert ada.ids(page=1, limit=50, offset=0) == ids
    assert ada.ids(page=2, limit=2, pageSize=2, offset=2, skip=2) == ids[2:4]
    cursor = ada.call("GET", limit=2).ok()["pagination"]["end_cursor"]
    assert ada.ids(after=cursor, offset=0, page=1) == ids[2:]
    for query, field in [
        ({"page": 2, "limit": 2, "offset": 3}, "page"),
        ({"page": 1, "offset": 1}, "page"),
        ({"after": cursor, "offset": 1}, "offset"),
        ({"before": cursor, "page": 2}, "page"),
    ]:
        assert ada.call("GET", **query).refusal == (400, "validation_failed", field)


def test_the_query_is_read_from_the_raw_string(world, ada):
    def listed(raw):
        function, event = http_event("GET", INBOX, headers={"X-API-Key": key}, query={"type": "?"})
        body = json.loads(world.invoke(function, event | {"rawQueryString": raw})["body"])
        return (
            body["error"]["message"]
            if "error" in body
            else [it["type"] for it in body["notifications"]]
        )

    key = world.invoke("manage_keys", {"action": "issue", "user_id": "ada"})["key"]
    spaced, plus, _ = (ada.send(type=it)["id"] for it in ("a b", "a+b", "é,ß"))
    assert listed("type=a+b") == listed("type=a%20b&type=a+b&_=%FF") == ["a b"]
    assert listed("type=a%2Bb") == ["a+b"]
    assert listed("type=%C3%A9,%C3%9F") == ["é,ß"]
    assert listed(f"ids={spaced}&ids={plus}") == ["a+b", "a b"]
    assert listed("type=a&type=b") == "type: must be given only once"
    assert listed("type=%E9") == "type: must be encoded as UTF-8"


def test_one_name_twice_in_an_object_is_not_settled_in_silence(ada):
    twice = ada.call("POST", body='{"title": "A", "title": "B"}')
    assert "`title` is given twice" in twice.json["error"]["message"]
    assert ada.call("GET", filter='{"type": "a", "type": "b"}').refusal[2] == "filter"
    assert ada.call("POST", body='{"title": "A", "title": "A"}').status == 201


def test_a_member_may_be_written_as_other_systems_export_it(world):
    world.directory(put=[{"id": "u", "email": "old@example.com"}], org_id="acme")
    put = [
        {"userId": "u", "kind": "User", "email": ""},
        {"id": "u", "org_id": "own", "kind": "AGENT"},
    ]
    assert world.directory(org_id="acme", put=put) == {"put": 2, "removed": 0}
    actors = [("user", "u"), ("agent", "u")]
    assert list(members.read("acme", actors).values()) == [
        ("user", "u", None, None, True, None, world.now)
    ]
    assert list(members.read("own", actors)) == [("agent", "u")]
    world.directory(remove=[{"user_id": "u", "org_id": "acme"}])
    assert members.read("acme", actors) == {}
