import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from uuid import uuid4

import pytest

from tests.e2e.stack import Dev, Stack
from tests.harness import sharing


@pytest.fixture(scope="session")
def stack(pytestconfig: pytest.Config, tmp_path_factory: pytest.TempPathFactory) -> Iterator[Stack]:
    """One deployed stack, which all workers use at the same time.

    Each test must use users of its own, and an organisation of its own if it broadcasts. A test
    that breaks or reconfigures a stack must use `own_dev`.

    To skip its start, set BELLPULL_TEST_STATE to the state directory of one that is running.
    """
    if running := os.environ.get("BELLPULL_TEST_STATE"):
        yield Stack(Path(running).resolve())
        return
    directory = (sharing.run_directory(pytestconfig) or tmp_path_factory.getbasetemp()) / "stack"
    chosen = ("--parameter", f"PushOrigins={','.join(sharing.push_origins(pytestconfig))}")
    chosen += ("--parameter", "EmailDelayMinutes=1")

    @contextmanager
    def start() -> Iterator[Stack]:
        with Dev(directory / "state", *chosen) as dev:
            yield dev.ready()

    with sharing.shared(directory, start):
        yield Stack(directory / "state")


@pytest.fixture
def user() -> str:
    """The id of a user whom no other test knows."""
    return f"usr_{uuid4().hex[:12]}"


@pytest.fixture(scope="session")
def deployed(tmp_path_factory: pytest.TempPathFactory) -> tuple[Path, int]:
    """The state directory of a stack that was deployed and stopped, and the port that it had.

    Each worker has its own, because the port is a parameter of the stack: copies of one deployment
    cannot run at the same time.
    """
    with Dev(tmp_path_factory.mktemp("deployed") / "state") as dev:
        port = int(dev.ready().api_url.rpartition(":")[2])
    return dev.state, port


@pytest.fixture
def own_dev(deployed: tuple[Path, int], tmp_path: Path) -> Callable[..., Dev]:
    """For a test that stops and starts a stack: each call runs the test's own copy of one."""
    state, port = deployed
    return partial(Dev, shutil.copytree(state, tmp_path / "state"), port=port)
