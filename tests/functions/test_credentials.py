import time

import boto3
import jwt
import pytest

from bellpull.model.errors import ValidationFailed
from bellpull.model.times import MINUTE, SECOND
from bellpull_dev import template
from bellpull_dev.resources import TOKEN_KEY
from tests.harness.world import INBOX, Socket, User, token

PUBLIC = {"/api/v1/openapi.json", "/api/v1/unsubscribe", "/bellpull.js", "/bellpull.d.ts"}
PUBLIC |= {"/bellpull-away.js", "/bellpull-worker.js"}
PRIVATE = [route for route in template.routes() if route.path not in PUBLIC]


def status(world, credential):
    return User(world, None, None, credential).call("GET", "/count").status


def keys(world, action, **payload):
    return world.invoke("manage_keys", {"action": action} | payload)


def test_every_route_but_the_public_ones_needs_a_credential(world):
    replies = [world.http(route.method, route.path) for route in PRIVATE]
    assert {reply.refusal for reply in replies} == {(401, "unauthorized")}
    assert all(reply.json["request_id"] == reply.headers["x-request-id"] for reply in replies)


@pytest.mark.parametrize("stranger", [("bob", "default"), ("ada", "acme")])
def test_no_route_shows_or_changes_what_is_another_users(world, ada, stranger):
    live, binned = ada.send_many(2)
    ada.call("DELETE", f"/{binned}").ok()
    before = ada.call("GET", include_deleted=True).ok()
    admin = world.user(*stranger, role="admin")
    admin.send()
    missing = admin.call("GET", "/ntf_0").json["error"]
    bodies = {"/{id}/answer": {"button": "a"}, "/{id}/snooze": {"until": "2100-01-01"}}
    for route in PRIVATE:
        path = route.path.removeprefix(INBOX)
        for target in (live, binned):
            if path.startswith("/{id}"):
                reply = admin.call(route.method, path.replace("{id}", target), bodies.get(path))
                assert (reply.status, reply.json["error"]) == (404, missing), route
            elif path.startswith("/bulk"):
                assert (
                    admin.call(route.method, path, {"notification_ids": [target]}).ok()["updated"]
                    == 0
                )
    assert admin.list(ids=f"{live},{binned}", include_deleted=True) == []
    assert not admin.retract(live)
    assert not admin.update(id=live, read=True)
    admin.call("POST", "/read-all", {"through": live}).ok()
    admin.call("DELETE").ok()
    world.settle()
    assert ada.call("GET", include_deleted=True).ok() == before


def test_a_token_that_is_not_right_is_a_401(world):
    later = int(time.time()) + 1000
    bad = [
        token("ada", key="x" * 64),
        token("ada", exp=1),
        token("ada", nbf=later),
        *(token("ada", exp=it) for it in (None, [], "soon", float("inf"))),
        *(token(it) for it in (None, " ", "x" * 201, True, 1.5, [], "\ud800")),
        token("ada", org_id={}),
        jwt.encode({"sub": "ada", "exp": later}, None, "none"),
        jwt.encode({"sub": "ada", "exp": later}, TOKEN_KEY, "HS512"),
        *("", "a.b.c", "é", "bpk_", "bpk_é.é"),
    ]
    assert [status(world, it) for it in bad] == [401] * len(bad)
    assert status(world, token("ada", aud="any", iat=later, role=[1, {}], name=[], email=0)) == 200


def test_the_claims_that_name_organisation_and_role_can_be_chosen(world, monkeypatch):
    monkeypatch.setenv("BELLPULL_ORG_CLAIM", "tenant")
    monkeypatch.setenv("BELLPULL_ROLE_CLAIM", "groups")
    world.user("ada", "acme").send()
    user = world.user("ada", tenant="acme", groups=["staff", "owner"])
    assert (user.badge, user.call("GET", "/broadcast/none").status) == (1, 404)
    assert world.user("ada", role="owner").call("GET", "/broadcast/none").status == 403


def test_the_shared_secret_can_be_switched_off(world, monkeypatch):
    monkeypatch.setenv("BELLPULL_TOKEN_SECRET", "")
    assert status(world, token("ada")) == 401


def test_rotating_the_secret_signs_nobody_out_until_it_is_rotated_again(world):
    def rotate(key):
        boto3.client("secretsmanager").put_secret_value(SecretId="TokenSecret", SecretString=key)

    assert status(world, token("ada")) == 200
    rotate("2" * 64)
    world.now += 5 * SECOND
    assert [status(world, token("ada", key)) for key in ("2" * 64, TOKEN_KEY)] == [200, 200]
    rotate("3" * 64)
    world.now += 5 * MINUTE
    assert [status(world, token("ada", key)) for key in ("3" * 64, "2" * 64, TOKEN_KEY)] == [
        200,
        200,
        401,
    ]


def test_bad_tokens_do_not_run_up_calls_for_the_secret(world):
    for _ in range(10):
        assert status(world, token("ada", "x" * 64)) == 401
    assert len(world.wire.calls) == 2


@pytest.mark.parametrize(
    ("allowed", "origin", "expected"),
    [
        ("https://a.example,https://b.example", "https://b.example", 200),
        ("https://a.example", "https://a.example.org", 403),
        ("https://a.example", None, 403),
        ("*", "https://a.example", 403),
        ("*", "*", 403),
        ("*", "https://own.example", 200),
    ],
)
def test_a_change_by_cookie_needs_an_allowed_origin(world, monkeypatch, allowed, origin, expected):
    monkeypatch.setenv("BELLPULL_ALLOWED_ORIGINS", allowed)
    monkeypatch.setenv("BELLPULL_PUBLIC_URL", "https://own.example/inbox")
    headers = {"Cookie": f"other=1; bellpull_session={token('ada')}"} | (
        {"Origin": origin} if origin else {}
    )
    assert world.http("GET", INBOX, headers=headers).status == 200
    assert world.http("POST", f"{INBOX}/read-all", headers=headers).status == expected


def test_an_api_key_acts_as_one_user_until_the_moment_it_is_revoked(world):
    ada = world.user("ada", "acme")
    ada.send()
    issued = keys(world, "issue", org_id="acme", user_id="ada", role="admin", name="CI")
    key, holder = issued["key"], User(world, "ada", "acme", issued["key"])
    assert (
        world.http("GET", INBOX, headers={"X-API-Key": key}).ok()["unread_count"]
        == holder.badge
        == 1
    )
    assert holder.call("GET", "/broadcast/none").status == 404
    assert status(world, key + "x") == 401
    assert key.partition(".")[2] not in str(world.items())
    [listed] = keys(world, "list", org_id="acme", user_id="ada")["keys"]
    assert (listed["key_id"], listed["role"], listed["name"]) == (issued["key_id"], "admin", "CI")

    by_key, by_token = holder.socket(), ada.socket()
    ticket = holder.call("POST", "/socket-ticket").ok()["url"]
    revoked = [keys(world, "revoke", key_id=issued["key_id"])["revoked"] for _ in range(2)]
    assert revoked == [True, False]
    assert (status(world, key), Socket(world).connect(ticket)) == (401, 401)
    assert (by_key.is_open, by_token.is_open) == (False, True)
    assert keys(world, "list", org_id="acme", user_id="ada") == {"keys": []}


@pytest.mark.parametrize(
    ("action", "field"), [("issue", "user_id"), ("revoke", "key_id"), ("other", "action")]
)
def test_the_keys_function_names_what_is_missing(world, action, field):
    with pytest.raises(ValidationFailed, match=f"^{field}: "):
        keys(world, action)


@pytest.mark.parametrize(
    ("method", "path", "body"),
    [
        ("POST", "", {"title": "T"}),
        ("DELETE", "", None),
        ("POST", "/broadcast", {"title": "T", "body": "B"}),
    ],
)
def test_a_limited_route_allows_30_requests_in_any_60_seconds(world, method, path, body):
    admin = world.user("ada", role="admin")

    def allowed(count):
        return sum(admin.call(method, path, body).status != 429 for _ in range(count))

    assert allowed(10) == 10
    world.now += 45 * SECOND
    assert allowed(21) == 20
    refused = admin.call(method, path, body)
    assert (refused.refusal, refused.headers["retry-after"]) == ((429, "rate_limited"), "15")
    world.user("bob", role="admin").call(method, path, body).ok()
    world.now += 15 * SECOND
    assert allowed(11) == 10
