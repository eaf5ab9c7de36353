"""A proxy between the page and the stack, which delays and breaks requests.

Unlike Playwright's routes, it also sees the requests that a page sends while it is being unloaded.
"""

import json
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from enum import Enum, auto
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

from tests.e2e.stack import INBOX, PATIENCE

NOT_FORWARDED = {"host", "connection", "content-length", "content-encoding", "transfer-encoding"}


class Fault(Enum):
    LOSE_REQUEST = auto()
    LOSE_RESPONSE = auto()
    UNAVAILABLE = auto()


def is_change(method: str, path: str) -> bool:
    return method not in ("GET", "OPTIONS") and "socket-ticket" not in path


@dataclass
class Network:
    url: str = ""
    latency: Callable[[], float] = lambda: 0
    """The seconds for which each change waits before it is forwarded."""
    fault: Callable[[str, str], Fault | None] = lambda _method, _path: None
    flowing: threading.Event = field(default_factory=threading.Event)
    """While it is clear, changes hang."""
    changes: list[str] = field(default_factory=list)
    """The method and path of each change that has reached the proxy."""
    unfinished: list[object] = field(default_factory=list)

    def fail_changes(self, fault: Fault | None) -> None:
        self.fault = lambda method, path: fault if is_change(method, path) else None


@contextmanager
def proxy(target: str) -> Iterator[Network]:
    network = Network()
    network.flowing.set()

    class Handler(BaseHTTPRequestHandler):
        def serve(self) -> None:
            network.unfinished.append(self)
            try:
                # The page may have gone, or the test may have ended.
                with suppress(ConnectionError, httpx.TransportError):
                    self.forward(self.rfile.read(int(self.headers.get("Content-Length", 0))))
            finally:
                network.unfinished.remove(self)

        do_GET = do_POST = do_PATCH = do_DELETE = do_OPTIONS = serve  # noqa: N815

        def forward(self, body: bytes) -> None:
            path = self.path.removeprefix(INBOX).partition("?")[0]
            if is_change(self.command, path):
                network.changes.append(f"{self.command} {path}")
                time.sleep(network.latency())
                network.flowing.wait(PATIENCE)
            fault = network.fault(self.command, path)
            if fault is Fault.UNAVAILABLE:
                error = {"error": {"code": "unavailable", "message": "Try again.", "details": []}}
                self.respond(503, {"Access-Control-Allow-Origin": "*"}, json.dumps(error).encode())
            elif fault is not Fault.LOSE_REQUEST:
                headers = {
                    n: it for n, it in self.headers.items() if n.lower() not in NOT_FORWARDED
                }
                url = target + self.path
                response = client.request(self.command, url, headers=headers, content=body)
                if fault is not Fault.LOSE_RESPONSE:
                    self.respond(response.status_code, response.headers, response.content)

        def respond(self, status: int, headers: httpx.Headers | dict, body: bytes) -> None:
            self.send_response_only(status)
            for name, value in headers.items():
                if name.lower() not in NOT_FORWARDED:
                    self.send_header(name, value)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    with (
        httpx.Client(timeout=PATIENCE, trust_env=False) as client,
        ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server,
    ):
        network.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield network
        finally:
            network.flowing.set()
            server.shutdown()
