import pytest

from tests.harness.fixtures import ada, device_of, dynamodb_local, service, world

__all__ = ["ada", "device_of", "dynamodb_local", "service", "world"]


@pytest.fixture
def table_url(dynamodb_local):
    """moto is not safe for threads, and applies a transaction again when the SDK repeats it."""
    return dynamodb_local
