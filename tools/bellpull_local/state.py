"""The state directory: what lies where, and the lock that gives it to one stack at a time."""

import fcntl
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from bellpull_local import LocalStackError


class State:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.stack_file = self.root / "stack.json"
        self.staged = self.root / "staged-project"
        self.saved = self.root / "emulator-data"
        self.saved_fingerprint = self.saved / "fingerprint"
        self.scratch = self.root / "emulator-scratch"
        self.emulator_lock = self.root / "emulator.lock"
        self.emulator_port = self.root / "emulator.port"
        self.emulator_log = self.root / "emulator.log"
        self.deploy_log = self.root / "deploy.log"
        self.functions_log = self.root / "functions.log"

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Hold the directory. The system drops the lock however this process ends."""
        try:
            self.root.mkdir(parents=True, exist_ok=True)
            if not any(self.root.iterdir()):
                # It comes to hold the token secret, which belongs in nobody's repository.
                with suppress(PermissionError):  # it may be another's, as a mounted volume is
                    self.root.chmod(0o700)
                (self.root / ".gitignore").write_text("*\n")
            lock = (self.root / "dev.lock").open("w")
        except OSError as error:
            raise LocalStackError(f"Cannot keep state in {self.root}: {error.strerror}.") from error
        with lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise LocalStackError(
                    f"Another `bellpull dev` is using {self.root}. "
                    "Stop it, or give this one its own --state and --port."
                ) from None
            self.stack_file.unlink(missing_ok=True)
            yield

    @contextmanager
    def announced(
        self, *, api_url: str, aws_endpoint: str, outputs: Mapping[str, str]
    ) -> Iterator[None]:
        """Keep stack.json in place. It appears whole, since scripts wait for it."""
        content = {"api_url": api_url, "aws_endpoint": aws_endpoint, "outputs": dict(outputs)}
        draft = self.stack_file.with_suffix(".draft")
        draft.write_text(json.dumps(content, indent=2) + "\n")
        draft.replace(self.stack_file)
        try:
            yield
        finally:
            self.stack_file.unlink(missing_ok=True)


def end_of(log: Path, lines: int = 15) -> str:
    """The last lines of a log and its path, to finish an error message with."""
    last = log.read_text(errors="replace").strip().splitlines()[-lines:]
    return "\n".join([*last, f"The whole log is {log}"])
