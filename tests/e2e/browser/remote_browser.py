"""Firefox and WebKit as Debian builds them, which Playwright cannot drive.

The adapter for each browser is in remote_browser.js.
"""

import json
import os
import select
import socket
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

from tests.e2e.stack import PATIENCE

SCRIPT = Path(__file__).with_suffix(".js")
# Longer than the script's own timeouts, whose errors say more.
SECONDS_TO_RESPOND = 120


class RemoteBrowser:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        self._process = process

    def call(self, method: str, *arguments: object) -> Any:
        """Call a method of the browser's adapter, and return its result."""
        print(json.dumps([method, *arguments]), file=self._process.stdin, flush=True)
        readable, _, _ = select.select([self._process.stdout], [], [], SECONDS_TO_RESPOND)
        if not readable:
            raise TimeoutError(f"The browser did not respond to {method}.")
        if not (line := self._process.stdout.readline()):
            raise RuntimeError(f"{SCRIPT.name} exited. See the captured stderr.")
        response = json.loads(line)
        if "error" in response:
            raise RuntimeError(response["error"])
        return response.get("result")


@contextmanager
def launch(name: str, program: str, *, wrapper: Sequence[str] = ()) -> Iterator[RemoteBrowser]:
    """Run a browser that has an empty profile and can reach only loopback addresses."""
    with TemporaryDirectory() as home, socket.socket() as proxy:
        # A port that is bound but not listening rejects connections, and no server can take it.
        proxy.bind(("127.0.0.1", 0))
        environment = {
            "PATH": os.environ["PATH"],
            "HOME": home,
            "TMPDIR": home,
            "LANG": "C.UTF-8",
            "MOZ_CRASHREPORTER_DISABLE": "1",
            # Otherwise GTK starts D-Bus daemons, which outlive the browser.
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
            "NO_AT_BRIDGE": "1",
        }
        with subprocess.Popen(
            [*wrapper, "node", SCRIPT, name, program, str(proxy.getsockname()[1])],
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as process:
            try:
                yield RemoteBrowser(process)
            finally:
                _stop(process)


def _stop(process: subprocess.Popen[str]) -> None:
    """Ask the browser to close, then kill any of its processes that remain."""
    started: list[psutil.Process] = []
    with suppress(psutil.NoSuchProcess):
        started = psutil.Process(process.pid).children(recursive=True)
    with suppress(subprocess.TimeoutExpired):
        process.communicate(timeout=PATIENCE)
    process.kill()
    for child in started:
        with suppress(psutil.NoSuchProcess):
            child.terminate()  # first, so that Xvfb removes its lock file
    for child in psutil.wait_procs(started, timeout=5)[1]:
        with suppress(psutil.NoSuchProcess):
            child.kill()
