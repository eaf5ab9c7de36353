import hmac
import json
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import jwt
import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from jwt.utils import base64url_encode

from bellpull.access import oidc
from bellpull_dev.resources import TOKEN_KEY
from tests.harness.world import User, token

KEYS = {
    "RS256": rsa.generate_private_key(65537, 2048),
    "ES256": ec.generate_private_key(ec.SECP256R1()),
}


class Issuer(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), KeyPages)
        self.url = f"http://127.0.0.1:{self.server_port}/realm/"
        self.published, self.fetches, self.is_down = ["RS256"], 0, False

    def token(self, algorithm="RS256", kid=None, **claims):
        claims = {"iss": self.url, "sub": "ada", "exp": int(time.time()) + 600} | claims
        return jwt.encode(claims, KEYS[algorithm], algorithm, {"kid": kid or algorithm})


class KeyPages(BaseHTTPRequestHandler):
    def do_GET(self):
        page = {"jwks_uri": f"{self.server.url}keys"}
        if self.path != "/realm/.well-known/openid-configuration":
            self.server.fetches += 1
            page = {"keys": list(map(public_key, self.server.published))}
        self.send_response(500 if self.server.is_down else 200)
        self.end_headers()
        self.wfile.write(json.dumps(page).encode())


def public_key(name):
    key = jwt.get_algorithm_by_name(name).to_jwk(KEYS[name].public_key(), as_dict=True)
    return key | {"kid": name, "alg": name, "use": "sig"}


@pytest.fixture
def table_url():
    return None


@pytest.fixture
def issuer(world, monkeypatch):
    with Issuer() as server:
        Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("BELLPULL_OIDC_ISSUER", server.url)
        monkeypatch.setenv("BELLPULL_OIDC_AUDIENCE", "app, https://api.example")
        oidc._key_client.cache_clear()
        yield server
        server.shutdown()


def status(world, credential):
    return User(world, None, None, credential).call("GET", "/count").status


COGNITO = {"custom:org": "acme", "cognito:groups": ["admin"]}
SHAPES = {
    "Cognito access": (
        "custom:org",
        "cognito:groups",
        COGNITO | {"token_use": "access", "client_id": "app"},
    ),
    "Cognito ID": ("custom:org", "cognito:groups", COGNITO | {"token_use": "id", "aud": "app"}),
    "Auth0": (
        "org_id",
        "https://app.example/roles",
        {"aud": ["https://api.example", "https://tenant.example/userinfo"], "azp": "spa"}
        | {"org_id": "acme", "https://app.example/roles": ["admin"]},
    ),
    "Keycloak": (
        "tenant",
        "realm_access.roles",
        {"aud": ["app", "account"], "azp": "app", "typ": "Bearer", "tenant": "acme"}
        | {"realm_access": {"roles": ["offline_access", "admin"]}},
    ),
}


@pytest.mark.parametrize(("org_claim", "role_claim", "claims"), SHAPES.values(), ids=SHAPES)
def test_each_providers_claims_are_understood(
    world, issuer, monkeypatch, org_claim, role_claim, claims
):
    monkeypatch.setenv("BELLPULL_ORG_CLAIM", org_claim)
    monkeypatch.setenv("BELLPULL_ROLE_CLAIM", role_claim)
    admin = User(world, "ada", "acme", issuer.token(**claims))
    admin.send()
    assert admin.badge == 1
    assert admin.call("POST", "/broadcast", {"title": "T", "body": "B"}).status == 202


def test_issuer_audience_and_expiry_are_checked(world, issuer):
    wrong = [{}, {"aud": "other"}, {"client_id": "other"}, {"aud": "other", "client_id": "app"}]
    wrong += [{"aud": "app", "iss": issuer.url + "x"}, {"aud": "app", "exp": 1}, {"aud": {}}]
    assert [status(world, issuer.token(**claims)) for claims in wrong] == [401] * len(wrong)


def test_a_tokens_header_cannot_choose_the_kind_of_key(world, issuer):
    claims = {"iss": issuer.url, "aud": "app", "sub": "ada", "exp": int(time.time()) + 600}
    pem = (KEYS["RS256"].public_key()).public_bytes(
        serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
    )
    by_secret = jwt.encode(claims, TOKEN_KEY, "HS256", {"kid": "RS256"})
    signed = by_secret.rpartition(".")[0]
    by_public_key = (
        f"{signed}.{base64url_encode(hmac.digest(pem, signed.encode(), 'sha256')).decode()}"
    )
    assert [status(world, it) for it in (by_secret, by_public_key, token("ada"))] == [401, 401, 200]


def test_keys_are_fetched_again_on_rotation_but_not_for_every_unknown_id(
    world, issuer, monkeypatch
):
    assert [status(world, issuer.token(aud="app")) for _ in range(3)] == [200] * 3
    assert {status(world, issuer.token(kid=f"k{n}", aud="app")) for n in range(20)} == {401}
    assert issuer.fetches == 1
    issuer.published = ["ES256"]
    real = time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: real() + 11)
    assert status(world, issuer.token("ES256", aud="app")) == 200
    assert (status(world, issuer.token(aud="app")), issuer.fetches) == (401, 2)


def test_an_issuer_that_is_down_is_a_503_and_signs_nobody_out(world, issuer):
    issuer.is_down = True
    assert status(world, issuer.token(aud="app")) == 503
    issuer.is_down = False
    assert status(world, issuer.token(aud="app")) == 200
