import asyncio
import inspect
from contextvars import ContextVar
from threading import Barrier, Event

import pytest

from bellpull_client import AsyncBellpull, Bellpull, Conflict, Unavailable
from bellpull_client.testing import FakeBellpull
from tests.tools.fake_aws import HangsUp, Raises, create

PATIENCE = 60


def methods(client):
    return {name: it for name, it in vars(client).items() if not name.startswith("_")}


def test_it_has_each_method_of_the_plain_client():
    assert methods(AsyncBellpull).keys() == methods(Bellpull).keys()
    for name, plain in methods(Bellpull).items():
        ours, theirs = getattr(AsyncBellpull, name), inspect.signature(plain)
        assert inspect.signature(ours).parameters == theirs.parameters
        is_iterator = "Iterator" in str(theirs.return_annotation)
        assert (inspect.isasyncgenfunction if is_iterator else inspect.iscoroutinefunction)(ours)


def test_it_retries_with_one_key_and_raises_the_same_errors(aws):
    bellpull = AsyncBellpull("bellpull")
    aws.first_answers = [HangsUp(), Raises("Unavailable"), Raises("Conflict")]
    with pytest.raises(Conflict):
        asyncio.run(bellpull.notify("a", "Hi"))
    assert aws.payloads == [aws.payloads[0]] * 3
    aws.function = lambda _: HangsUp()
    with pytest.raises(Unavailable):
        asyncio.run(bellpull.notify("a", "Hi"))


def test_the_loop_runs_while_calls_wait_side_by_side(aws):
    all_arrived, released = Barrier(4, timeout=PATIENCE), Event()

    def held(payload):
        all_arrived.wait()
        assert released.wait(PATIENCE)
        return create(payload)

    async def main():
        bellpull = AsyncBellpull("bellpull")
        calls = asyncio.gather(*(bellpull.notify("a", title) for title in "123"))
        await asyncio.to_thread(all_arrived.wait)
        assert not calls.done()
        released.set()
        return [it["notification"]["title"] for it in await calls]

    aws.function = held
    assert asyncio.run(main()) == ["1", "2", "3"]


def test_lists_and_sends_are_followed_to_their_ends():
    async def main():
        bellpull = AsyncBellpull(FakeBellpull())
        await bellpull.notify_many({"user_id": "a", "title": str(n)} for n in range(101))
        send = await bellpull.send({"users": ["a"]}, "Last")
        statuses = [it["status"] async for it in bellpull.follow_send(send["id"])]
        return statuses, [it["title"] async for it in bellpull.list_notifications("a")]

    assert asyncio.run(main()) == (["done"], ["Last", *map(str, range(100, -1, -1))])


def test_a_call_sees_its_callers_context():
    tenant = ContextVar("tenant")

    async def main():
        tenant.set("acme")
        drafts = ({"user_id": "a", "title": "Hi", "org_id": tenant.get()} for _ in range(1))
        return await AsyncBellpull(FakeBellpull()).notify_many(drafts)

    assert asyncio.run(main())[0]["notification"]["org_id"] == "acme"
