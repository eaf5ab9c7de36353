"""Setting a `World` up on moto, with its table in memory or on DynamoDB Local."""

import json
import time
from contextlib import contextmanager
from functools import cache, partial
from types import SimpleNamespace
from uuid import uuid4

import boto3
import botocore.endpoint
import pytest
from botocore.client import BaseClient
from botocore.httpsession import URLLib3Session
from botocore.signers import RequestSigner
from botocore.useragent import UserAgentString
from moto import mock_aws

from bellpull.runtime import aws, clock, secret_keys, settings
from bellpull_dev import resources, servers, template
from tests.harness import handler_coverage, stored_fields
from tests.harness.memory_table import MemoryTable
from tests.harness.sending import Service
from tests.harness.wire import answer
from tests.harness.world import World


@pytest.fixture(scope="session")
def dynamodb_local():
    if not servers.can_run_dynamodb_local():
        pytest.skip("DynamoDB Local needs a JDK (17 or later) and npm")
    with servers.dynamodb_local() as url:
        yield url


@pytest.fixture(params=["memory", "dynamodb_local"])
def table_url(request):
    """A module that needs one particular table overrides this. None is the one in memory."""
    return None if request.param == "memory" else request.getfixturevalue(request.param)


@pytest.fixture
def world(table_url, request):
    with running_world(table_url) as made:
        yield made
    request.node.user_properties.append((handler_coverage.PROPERTY, sorted(made.succeeded)))


@pytest.fixture
def ada(world):
    return world.user("ada")


@pytest.fixture
def service(world):
    return Service(world)


@pytest.fixture
def device_of(world, push_service, monkeypatch):
    """Registers a new browser for a user, and gives it."""
    monkeypatch.setenv("BELLPULL_PUSH_ORIGINS", push_service.origin)

    def register(user):
        browser = push_service.subscribe()
        browser.id = user.call("POST", "/devices", browser.subscription).ok()["device"]["id"]
        return browser

    return register


@contextmanager
def running_world(table_url):
    world = World(table=None if table_url else MemoryTable())
    # Keeping boto3's session spares each test the loading of the service models.
    config = {"core": {"reset_boto3_session": False, "mock_credentials": False}}
    with pytest.MonkeyPatch.context() as patch, mock_aws(config=config):
        if table_url:
            patch.setenv("AWS_ENDPOINT_URL_DYNAMODB", table_url)
        _take_over(world, patch)
        _keep_to_loopback(patch)
        undeclared = stored_fields.watch(world, patch)
        _spare_the_sdk(patch)
        for name, value in _create_resources(world, table_url).items():
            patch.setenv(name, value)
        if not table_url:
            _pass_the_sdk_by(world, patch)
        yield world
        if table_url:
            world.dynamodb.delete_table(TableName=world.table)
    assert not world.overreach
    assert not undeclared, "table/formats.py must declare whatever is stored"


def _create_resources(world, table_url):
    """With clients that outlive the test, since making them takes longer than using them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(resources, "boto3", SimpleNamespace(client=partial(_client, table_url)))
        return resources.create(world.table)


@cache
def _client(_table_url, service):
    """The URL is only a key of the cache: boto3 reads it from the environment."""
    return boto3.client(service)


def _take_over(world, patch):
    read_setting = settings.text

    def given_setting(name):
        given = [template.functions()[it]["Environment"] for it in set(world.running)]
        if given and not any(f"BELLPULL_{name}" in it for it in given):
            world.overreach.add((*world.running, name))
        return read_setting(name)

    def sleep(seconds):
        world.now += round(seconds * 1000)
        if len(world.running) > 1:  # rivals have to get out of each other's way for real
            time.sleep(seconds)

    def attempt(endpoint, prepared, model, context):
        # `World.work` redelivers by itself, so SQS need not hold anything back.
        if model.name == "ChangeMessageVisibility":
            world.now += json.loads(prepared.body)["VisibilityTimeout"] * 1000
            return answer()
        if model.name == "SendMessageBatch" and b"TimerQueue" not in prepared.body:
            delay = max(it["DelaySeconds"] for it in json.loads(prepared.body)["Entries"])
            assert delay <= 900, "SQS takes no longer one"
            world.jobs_due = max(world.jobs_due, world.now + delay * 1000)
        return world.wire.attempt(endpoint, prepared, model, context)

    patch.setattr(settings, "text", given_setting)
    patch.setattr(clock, "now", lambda: world.now)
    patch.setattr(clock, "sleep", sleep)
    patch.setattr(aws, "_clients", {})
    patch.setattr(secret_keys, "_cache", {})
    patch.setattr(botocore.endpoint, "time", SimpleNamespace(sleep=sleep))
    patch.setattr(botocore.endpoint.Endpoint, "_do_get_response", attempt)


def _keep_to_loopback(patch):
    send = URLLib3Session.send

    def guarded(session, request):
        assert request.url.startswith("http://127.0.0.1:"), f"moto let {request.url} through"
        return send(session, request)

    patch.setattr(URLLib3Session, "send", guarded)


def _spare_the_sdk(patch):
    """Signing and the user agent take a fifth of the time, and neither stand-in looks at them."""

    def sign(signer, _operation, request, **_):
        scope = f"test/20260101/{signer.region_name}/{signer.signing_name}/aws4_request"
        request.headers["Authorization"] = (
            f"AWS4-HMAC-SHA256 Credential={scope}, SignedHeaders=host, Signature=0"
        )

    patch.setattr(RequestSigner, "sign", sign)
    patch.setattr(UserAgentString, "to_string", lambda _: "tests")


def _pass_the_sdk_by(world, patch):
    """While no fault is set it has nothing to retry, and it costs ten times what the table does."""
    through_the_sdk = BaseClient._make_api_call

    def call(client, operation, request):
        if world.wire.fault or client.meta.service_model.service_name != "dynamodb":
            return through_the_sdk(client, operation, request)
        if operation == "TransactWriteItems":
            request = {"ClientRequestToken": uuid4().hex} | request
        (_, parsed), _ = world.wire.carry("dynamodb", operation, request)
        if "Error" in parsed:
            raise client.exceptions.from_code(parsed["Error"]["Code"])(parsed, operation)
        return parsed

    patch.setattr(BaseClient, "_make_api_call", call)
