"""`bellpull tail`"""

import json
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from itertools import islice
from typing import Any
from urllib.error import HTTPError

import click
from websockets import WebSocketException

from bellpull_cli import api
from bellpull_cli.options import json_option, org_option, pass_stack, user_option
from bellpull_cli.output import counted, printable, say, show
from bellpull_client import BellpullError, Stack, Unavailable
from bellpull_client.tokens import sign_token

Event = dict[str, Any]

PING_SECONDS = 60  # API Gateway closes a socket that has been idle for ten minutes
RECONNECT_DELAYS = (1, 2, 4, 8, 15, 30)


@click.command()
@user_option
@org_option
@click.option("--count", type=click.IntRange(min=1), metavar="N", help="Exit after N events.")
@json_option
@pass_stack
def tail(stack: Stack, user_id: str, org_id: str | None, count: int | None, as_json: bool) -> None:
    """Print an inbox's events as they happen, until Ctrl-C.

    It listens as a browser does, and reconnects by itself. With --json, each line is one event
    exactly as the socket gave it.
    """

    def listen() -> Iterator[Event]:
        token = sign_token(stack, user_id, org_id=org_id, enrol=False)
        return _socket_messages(stack.output("ApiUrl"), token)

    with suppress(KeyboardInterrupt), closing(follow(listen)) as events:
        for event in islice(events, count):
            show(event, _describe(event), as_json=as_json)


def follow(listen: Callable[[], Iterator[Event]]) -> Generator[Event]:
    """Each event once, over as many sockets as it takes, with a word about any that were missed."""
    version: int | None = None
    failures = 0
    while True:
        try:
            for message in listen():
                subscribed = message["type"] == "subscribed"
                if subscribed:
                    failures = 0
                    say(f"Listening to {message['channel']}: {message['unread_count']} unread")
                if version is not None and message["version"] <= version:
                    continue
                missed = 0 if version is None else message["version"] - version - (not subscribed)
                if missed:
                    say(f"Missed {counted(missed, 'event')}")
                version = message["version"]
                if not subscribed:
                    yield message
        except (OSError, WebSocketException, Unavailable) as error:
            if version is None or failures == len(RECONNECT_DELAYS):
                raise Unavailable(f"Cannot open a socket: {error}") from error
            say("Connection lost; trying again")
            time.sleep(RECONNECT_DELAYS[failures])
            failures += 1


def _socket_messages(api_url: str, token: str) -> Iterator[Event]:
    """What one socket says about the inbox, until its credential is about to end."""
    ticket = _ticket(api_url, token)
    renew_at = time.monotonic() + 0.9 * ticket["socket_expires_in"]
    with api.subscribing(ticket["url"]) as socket:
        while time.monotonic() < renew_at:
            try:
                message = json.loads(socket.recv(timeout=PING_SECONDS))
            except TimeoutError:
                socket.send(json.dumps({"type": "ping"}))
                continue
            if "version" in message:
                yield message
            elif message.get("type") != "pong":
                raise Unavailable(f"The socket answered {message}")


def _ticket(api_url: str, token: str) -> Any:
    try:
        return api.fetch(
            f"{api_url.rstrip('/')}{api.INBOX}/socket-ticket", "POST", credential=token
        )
    except HTTPError as error:
        if error.code == 429 or error.code >= 500:
            raise
        reason = error.read().decode(errors="replace")
        raise BellpullError(f"The API refused a socket ticket: {error.code} {reason}") from error


def _describe(event: Event) -> str:
    payload = event["payload"]
    subject = payload.get("title") or " ".join(payload.get("ids", []))
    if event["type"] == "notification.answered" and payload.get("answer"):
        subject += f" → {payload['answer']}"
    elif payload.get("progress") is not None:
        subject += f" ({payload['progress']}%)"
    kind = event["type"].removeprefix("notification.")
    line = f"v{event['version']:<4} {kind:<9} {event['unread_count']:>3} unread  {subject}"
    return printable(line).rstrip()
