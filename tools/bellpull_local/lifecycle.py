"""The life of a local stack, from claiming its port to the last process ending."""

import asyncio
import errno
import os
import signal
import socket
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from aiohttp import web

from bellpull_client import Stack, StackError, Unavailable
from bellpull_local import LocalStackError, demo_approvals, demo_page, front_door
from bellpull_local.demo_backend import Demo
from bellpull_local.demo_mailbox import Mailbox
from bellpull_local.deployment import deploy
from bellpull_local.emulator import Emulator, running_emulator
from bellpull_local.environment import DYNAMODB_HOOK, is_loopback
from bellpull_local.project import Project
from bellpull_local.state import State


@dataclass(frozen=True, kw_only=True)
class LocalStack:
    port: int
    state_dir: Path
    parameters: Mapping[str, str]
    on_progress: Callable[[str], None]
    on_ready: Callable[[str], None]

    def run(self) -> None:
        """Serve until a signal says to stop."""
        state = State(self.state_dir)
        with (
            state.claimed(),
            _listen(self.port) as listener,
            suppress(asyncio.CancelledError),
        ):
            asyncio.run(self._serve(state, listener))

    async def _serve(self, state: State, listener: socket.socket) -> None:
        _cancel_on_signals()
        api_url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        self.on_progress("Starting the emulator")
        async with running_emulator(state, dynamodb_url=self._dynamodb_url()) as emulator:
            stack = await self._bring_up_to_date(emulator, state, api_url)
            async with _serving(listener, stack, emulator.endpoint):
                with state.announced(
                    api_url=api_url, aws_endpoint=emulator.endpoint, outputs=stack.outputs
                ):
                    self.on_ready(api_url)
                    try:
                        raise await emulator.failure()
                    except asyncio.CancelledError:
                        self.on_progress("Saving and stopping")
                        raise

    async def _bring_up_to_date(self, emulator: Emulator, state: State, api_url: str) -> Stack:
        project = Project.find()
        parameters = {
            "PublicUrl": api_url,
            "PublicSocketUrl": api_url.replace("http", "ws") + front_door.SOCKET_PATH,
            "AppUrl": api_url,
            "EmailSender": "bellpull@example.com",
            "EmailsPerSecond": "200",
            **self.parameters,
        }
        fingerprint = project.fingerprint(parameters)
        if await _saved_fingerprint(emulator, state) == fingerprint:
            self.on_progress("Code and parameters are unchanged: nothing to deploy")
        else:
            self.on_progress(f"Deploying template.yaml with the SAM CLI (log: {state.deploy_log})")
            await deploy(project, parameters, emulator, state)
        emulator.keep(fingerprint)
        return Stack.emulated(emulator.endpoint)

    def _dynamodb_url(self) -> str | None:
        url = os.environ.get(DYNAMODB_HOOK)
        if not url:
            return None
        if not is_loopback(url):
            self.on_progress(f"Ignoring {DYNAMODB_HOOK}: it is not a loopback URL")
            return None
        self.on_progress(f"Functions will reach DynamoDB through {url}")
        return url


async def _saved_fingerprint(emulator: Emulator, state: State) -> str | None:
    """Read once the emulator answers: until then, one that was orphaned may still be saving."""
    try:
        await asyncio.to_thread(lambda: Stack.emulated(emulator.endpoint).outputs)
        return state.saved_fingerprint.read_text()
    except (StackError, FileNotFoundError):
        return None
    except Unavailable as error:
        with suppress(TimeoutError):
            raise await asyncio.wait_for(emulator.failure(), 5) from error
        raise


@asynccontextmanager
async def _serving(listener: socket.socket, stack: Stack, endpoint: str) -> AsyncIterator[None]:
    apis = f"{endpoint}/_aws/execute-api"
    stage = stack.client("apigatewayv2").get_stages(ApiId=stack.output("SocketApiId"))["Items"][0]
    app = web.Application(client_max_size=front_door.MAX_BODY_BYTES)
    async with front_door.upstream_session() as session, demo_approvals.listening(stack):
        demo_page.add_to(app)
        Demo(stack).add_to(app)
        Mailbox(stack, session, endpoint).add_to(app)
        front_door.FrontDoor(
            session,
            http_api=f"{apis}/{stack.output('HttpApiId')}/$default",
            socket_api=f"{apis}/{stack.output('SocketApiId')}/{stage['StageName']}",
        ).add_to(app)
        runner = web.AppRunner(
            app,
            shutdown_timeout=2,
            auto_decompress=False,
            max_line_size=front_door.MAX_LINE_BYTES,
            max_field_size=front_door.MAX_LINE_BYTES,
        )
        await runner.setup()
        try:
            await web.SockSite(runner, listener).start()
            yield
        finally:
            await runner.cleanup()


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        why = "is in use" if error.errno == errno.EADDRINUSE else "is not open to you"
        raise LocalStackError(f"Port {port} {why}. Choose another with --port.") from error


def _cancel_on_signals() -> None:
    task = asyncio.current_task()

    def cancel_once() -> None:
        # A second Ctrl-C, or make passing the first one on, must not cut the saving short.
        if task and not task.cancelling():
            task.cancel()

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, cancel_once)
