"""What the xdist workers of one run share, so that they can all use one local stack."""

import fcntl
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

import pytest

from bellpull_dev.servers import alone
from tests.harness.push_service import PushService

PUSH_SERVICE = pytest.StashKey[PushService]()


def run_directory(config: pytest.Config) -> Path | None:
    """The temporary directory that all workers have in common. None outside a worker."""
    return Path(config.option.basetemp).parent if hasattr(config, "workerinput") else None


def reserve_push_service(config: pytest.Config) -> None:
    """Bind this process's push service, and tell the other workers its origin.

    The stack's `PushOrigins` must list every worker's, so this runs before any test does.
    """
    service = config.stash[PUSH_SERVICE] = PushService()
    config.add_cleanup(service.server_close)
    if directory := run_directory(config):
        (directory / f"{config.workerinput['workerid']}.push-origin").write_text(service.origin)


def push_origins(config: pytest.Config) -> list[str]:
    if directory := run_directory(config):
        return sorted(path.read_text() for path in directory.glob("*.push-origin"))
    return [config.stash[PUSH_SERVICE].origin]


@contextmanager
def shared(directory: Path, start: Callable[[], AbstractContextManager[object]]) -> Iterator[None]:
    """Keep one `start()` running for all processes that name this directory.

    The first process to arrive starts it. That process also stops it, once the others have left.
    """
    directory.mkdir(exist_ok=True)
    turn, users, running = (directory / name for name in ("turn", "users", "running"))
    turn.touch()
    with users.open("a") as lock, ExitStack() as started:
        with alone(turn):
            # This waits if the last owner is stopping what it started.
            fcntl.flock(lock, fcntl.LOCK_SH)
            if not running.exists():
                started.enter_context(start())
                running.touch()
                started.callback(running.unlink)
                started.callback(fcntl.flock, lock, fcntl.LOCK_EX)
        yield
