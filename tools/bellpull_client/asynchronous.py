"""The client for asyncio. boto3 can only block, so the plain client does the work in threads."""

import asyncio
import contextvars
from collections.abc import AsyncIterator, Callable, Coroutine, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial, wraps
from itertools import islice
from typing import Any, Concatenate, ParamSpec, TypeVar

from bellpull_client.client import Bellpull, has_ended, polling_pauses
from bellpull_client.shapes import Id, Send
from bellpull_client.stack import Stack

P = ParamSpec("P")
T = TypeVar("T")

CALLS_AT_ONCE = 10  # as many as boto3 keeps connections for


def _awaited(
    method: Callable[Concatenate[Bellpull, P], T],
) -> Callable[Concatenate["AsyncBellpull", P], Coroutine[Any, Any, T]]:
    @wraps(method)
    async def call(self: "AsyncBellpull", /, *args: P.args, **kwargs: P.kwargs) -> T:
        own: Callable[P, T] = getattr(self._client, method.__name__)
        return await self._in_thread(partial(own, *args, **kwargs))

    return call


def _iterated(
    method: Callable[Concatenate[Bellpull, P], Iterator[T]],
) -> Callable[Concatenate["AsyncBellpull", P], AsyncIterator[T]]:
    @wraps(method)
    async def call(self: "AsyncBellpull", /, *args: P.args, **kwargs: P.kwargs) -> AsyncIterator[T]:
        items: Iterator[T] = getattr(self._client, method.__name__)(*args, **kwargs)
        # One at a time, so that no page is fetched before it is needed.
        while found := await self._in_thread(lambda: list(islice(items, 1))):
            yield found[0]

    return call


class AsyncBellpull:
    """`Bellpull`, with methods to await. Make one and keep it; any event loop can use it."""

    def __init__(
        self, stack: str | Stack | Bellpull, *, calls_at_once: int = CALLS_AT_ONCE
    ) -> None:
        """It also takes a client to work through, such as a `FakeBellpull`."""
        self._client = stack if isinstance(stack, Bellpull) else Bellpull(stack)
        self.stack = self._client.stack
        # Not the loop's own threads: an outage would fill those, and they also resolve host names.
        self._threads = ThreadPoolExecutor(calls_at_once, thread_name_prefix="bellpull")

    notify = _awaited(Bellpull.notify)
    notify_many = _awaited(Bellpull.notify_many)
    update = _awaited(Bellpull.update)
    retract = _awaited(Bellpull.retract)
    list_notifications = _iterated(Bellpull.list_notifications)
    delivery = _awaited(Bellpull.delivery)
    send = _awaited(Bellpull.send)
    get_send = _awaited(Bellpull.get_send)
    update_send = _awaited(Bellpull.update_send)
    retract_send = _awaited(Bellpull.retract_send)
    subscribe = _awaited(Bellpull.subscribe)
    unsubscribe = _awaited(Bellpull.unsubscribe)
    list_subscribers = _iterated(Bellpull.list_subscribers)
    list_members = _iterated(Bellpull.list_members)
    put_members = _awaited(Bellpull.put_members)
    remove_members = _awaited(Bellpull.remove_members)
    unblock = _awaited(Bellpull.unblock)
    issue_key = _awaited(Bellpull.issue_key)
    list_keys = _awaited(Bellpull.list_keys)
    revoke_key = _awaited(Bellpull.revoke_key)

    async def follow_send(self, send_id: str, *, org_id: Id | None = None) -> AsyncIterator[Send]:
        """Give a send again and again until it has ended. It holds no thread while it waits."""
        for pause in polling_pauses():
            yield (send := await self.get_send(send_id, org_id=org_id))
            if has_ended(send):
                return
            await asyncio.sleep(pause)

    async def _in_thread(self, work: Callable[[], T]) -> T:
        # With the caller's context, so that a tracer sees whose call it is.
        context = contextvars.copy_context()
        return await asyncio.get_running_loop().run_in_executor(self._threads, context.run, work)
