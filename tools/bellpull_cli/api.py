"""The stack's HTTP API and its socket, as a browser uses them."""

import json
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from websockets.sync.client import ClientConnection, connect

from bellpull_local.environment import is_loopback

INBOX = "/api/v1/notifications"
ANSWER_SECONDS = 30  # after which API Gateway gives up


def fetch(url: str, method: str = "GET", *, credential: str = "", body: object = None) -> Any:
    """The JSON of the answer. It raises what urllib raises."""
    request = urllib.request.Request(url, method=method)  # noqa: S310 - the stack gives the URL
    if credential:
        request.add_unredirected_header("Authorization", f"Bearer {credential}")
    if body is not None:
        request.add_header("Content-Type", "application/json")
        request.data = json.dumps(body).encode()
    proxies = urllib.request.ProxyHandler({} if is_loopback(url) else None)
    with urllib.request.build_opener(proxies).open(request, timeout=ANSWER_SECONDS) as answer:
        return json.load(answer)


@contextmanager
def subscribing(url: str) -> Iterator[ClientConnection]:
    """The socket of a ticket's URL. Its first message is the answer to the subscription."""
    with connect(url, proxy=None if is_loopback(url) else True) as socket:
        socket.send(json.dumps({"type": "subscribe"}))
        yield socket
