"""What holds for every suite: no test can reach an AWS account, and CI skips nothing."""

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path

import moto.core.models  # noqa: F401 - it takes the calls only of sessions that are made after this
import pytest
from hypothesis import HealthCheck, settings

from bellpull_dev import releases
from tests.harness import sharing
from tests.harness.handler_coverage import HandlerCoverage
from tests.harness.push_service import running_push_service

# At import, because handlers make their clients while the tests are being collected.
for name in [name for name in os.environ if name.startswith("AWS_")]:
    del os.environ[name]
os.environ.update(
    AWS_ACCESS_KEY_ID="test",
    AWS_SECRET_ACCESS_KEY="test",
    AWS_DEFAULT_REGION="us-east-1",
    AWS_REGION="us-east-1",
    AWS_CONFIG_FILE=os.devnull,
    AWS_SHARED_CREDENTIALS_FILE=os.devnull,
    AWS_EC2_METADATA_DISABLED="true",
    SAM_CLI_TELEMETRY="0",
)

# The quick profile makes the same examples in every run. For new ones: --hypothesis-profile=long
_untimed = settings(deadline=None, suppress_health_check=list(HealthCheck), database=None)
settings.register_profile("quick", _untimed, max_examples=20, derandomize=True)
settings.register_profile("long", _untimed, max_examples=300, derandomize=False, print_blob=True)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def files_of(tmp_path_factory: pytest.TempPathFactory) -> Callable[[str], Path]:
    """Returns a directory with the files of a released commit."""

    def unpack(commit: str) -> Path:
        if not releases.is_in_history(commit):
            pytest.skip("needs git, and a clone with the whole history")
        return releases.unpack(commit, tmp_path_factory.mktemp("release"))

    return cache(unpack)


@pytest.fixture(scope="session")
def release(files_of: Callable[[str], Path]) -> Path:
    """A directory with the files of 0.1.0."""
    return files_of(releases.FORMAT_1)


@pytest.fixture(scope="session", params=releases.ALL)
def any_release(request: pytest.FixtureRequest, files_of: Callable[[str], Path]) -> Path:
    """A directory with the files of each release in turn."""
    return files_of(request.param)


@pytest.fixture(scope="session")
def push_service(pytestconfig: pytest.Config):
    with running_push_service(pytestconfig.stash[sharing.PUSH_SERVICE]) as service:
        yield service


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption(
        "--every-handler",
        action="store_true",
        help="fail if a handler has no quick test; for a run that includes all quick tests",
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "quick: in `make check`")
    config.addinivalue_line("markers", "slow: in `make test-slow`, and not in `make test`")
    config.addinivalue_line("markers", "profile: options for the test's browser context")
    sharing.reserve_push_service(config)
    if config.getoption("every_handler") and not hasattr(config, "workerinput"):
        config.pluginmanager.register(HandlerCoverage())


# A second table, a stack of the test's own, a built package, and the other browsers.
SLOW_FIXTURES = {"dynamodb_local", "deployed", "wheel", "package", "remote_browser"}


def is_slow(item: pytest.Item) -> bool:
    """Whether it is marked as slow, needs a slow fixture, or is in a file about upgrades."""
    given = item.callspec.params if hasattr(item, "callspec") else {}
    needed = {*item.fixturenames, given.get("table_url")}
    marked = item.get_closest_marker("slow")
    return bool(marked or needed & SLOW_FIXTURES or "upgrade" in item.path.name)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """Start with the longest suite, so that no worker is left alone with it at the end."""
    for item in items:
        if is_slow(item):
            item.add_marker("slow")
        elif item.nodeid.startswith(("tests/unit/", "tests/functions/")):
            item.add_marker("quick")
    items.sort(key=lambda item: not item.nodeid.startswith("tests/proof/"))


def pytest_sessionfinish(session: pytest.Session) -> None:
    """Fail a CI run that skipped a test: there, a missing prerequisite is a broken set-up."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") == "true" and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nWith CI=true, a skipped test fails the run.", red=True)
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED
