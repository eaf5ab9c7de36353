import os
import shutil
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from uuid import uuid4

import pytest

from tests.e2e.stack import Dev, Stack
from tests.harness.push_service import PushService


@pytest.fixture(scope="session")
def stack(tmp_path_factory: pytest.TempPathFactory, push_service: PushService) -> Iterator[Stack]:
    """One deployed stack for the whole run, so each test must use users of its own.

    To skip its start, set BELLPULL_TEST_STATE to the state directory of one that is running.
    """
    if running := os.environ.get("BELLPULL_TEST_STATE"):
        yield Stack(Path(running).resolve())
        return
    chosen = ("--parameter", f"PushOrigins={push_service.origin}")
    chosen += ("--parameter", "EmailDelayMinutes=1")
    with Dev(tmp_path_factory.mktemp("stack") / "state", *chosen) as dev:
        yield dev.ready()


@pytest.fixture
def user() -> str:
    """The id of a user whom no other test knows."""
    return f"usr_{uuid4().hex[:12]}"


@pytest.fixture(scope="session")
def deployed(tmp_path_factory: pytest.TempPathFactory) -> tuple[Path, int]:
    """The state directory of a stack that was deployed and stopped, and the port that it had."""
    with Dev(tmp_path_factory.mktemp("deployed") / "state") as dev:
        port = int(dev.ready().api_url.rpartition(":")[2])
    return dev.state, port


@pytest.fixture
def own_dev(deployed: tuple[Path, int], tmp_path: Path) -> Callable[..., Dev]:
    """For a test that stops and starts a stack: each call runs the test's own copy of one."""
    state, port = deployed
    return partial(Dev, shutil.copytree(state, tmp_path / "state"), port=port)
