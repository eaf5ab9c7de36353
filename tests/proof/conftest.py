import pytest

from tests.harness.fixtures import ada, device_of, dynamodb_local, service, world

__all__ = ["ada", "device_of", "dynamodb_local", "service", "world"]


@pytest.fixture
def table_url(request):
    """The table in memory, but for the tests with real threads."""
    return request.getfixturevalue(request.param) if hasattr(request, "param") else None
