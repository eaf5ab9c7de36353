"""The route that serves the API's description."""

import gzip
import json

import pytest

from bellpull_dev import ROOT

PATH = "/api/v1/openapi.json"


@pytest.fixture
def table_url():
    return None


def test_the_published_document_is_served_without_a_credential_or_a_call_to_aws(world):
    reply = world.http("GET", PATH)
    assert reply.ok() == json.loads((ROOT / "docs/openapi.json").read_text(encoding="utf-8"))
    assert reply.headers["content-type"] == "application/json"
    assert world.wire.calls == []


def test_it_is_compressed_for_a_client_that_accepts_gzip(world):
    packed = world.http("GET", PATH, headers={"Accept-Encoding": "gzip"})
    assert packed.headers["content-encoding"] == "gzip"
    assert gzip.decompress(packed.text).decode() == world.http("GET", PATH).text


def test_it_is_sent_again_only_if_the_clients_copy_differs(world):
    etag = world.http("GET", PATH).headers["etag"]
    current = world.http("GET", PATH, headers={"If-None-Match": etag})
    assert (current.status, current.text) == (304, "")
    assert world.http("GET", PATH, headers={"If-None-Match": 'W/"older"'}).status == 200
