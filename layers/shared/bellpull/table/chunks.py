"""The state of each chunk of a send. When workers disagree, the first write wins.

The attribute `fate` stores the state, and `rows` stores references to the delivered notifications.
"""

import json
from collections.abc import Iterable, Sequence

from bellpull.model.content.contents import to_json
from bellpull.model.ids import DIGITS
from bellpull.model.sends.lifecycle import Send
from bellpull.model.sends.progress import Chunk, NotificationRef, Tally
from bellpull.table import calls, keys, sends

# A notification reference is stored as the hex digits of its partition and its id, as bytes.
_PARTITION_BYTES, _REF_BYTES = 20, 32
_ID_PREFIX = "ntf_"


def read(send_id: str, prefix: str) -> Chunk | None:
    """Return a chunk's stored state, or None if it has none yet."""
    item = calls.get(keys.chunk(send_id, prefix))
    return _to_chunk(item) if item else None


def settle(send: Send, prefix: str, wanted: Chunk) -> Chunk:
    """Store a split or a plan, unless the chunk exists already. Return the stored chunk."""
    try:
        calls.write(_put(send, prefix, wanted, only_if="attribute_not_exists(pk)"))
    except calls.Cancelled as cancelled:
        return _to_chunk(cancelled.failed[0] or {})
    return wanted


def finish(send: Send, prefix: str, refs: Iterable[NotificationRef], tally: Tally) -> None:
    """Replace a chunk's plan with references to its notifications, and add to the send's tally.

    Nothing is written if another worker has finished the chunk already.
    """
    done = Chunk("done", refs=tuple(refs))
    calls.transact(
        _put(send, prefix, done, only_if="fate = :planned", planned="planned"),
        sends.add_to_tally(send, prefix, tally),
    )


def planned_for(send: Send, users: Sequence[str], *, most: int) -> list[calls.Write]:
    """Build the writes that plan a list of users: one chunk, or 16 if there are over `most`."""
    if len(users) <= most:
        return [_put(send, "", Chunk("planned", tuple(users)))] if users else []
    return [_put(send, "", Chunk("split"))] + [
        _put(send, digit, Chunk("planned", tuple(users[index :: len(DIGITS)])))
        for index, digit in enumerate(DIGITS)
    ]


def dropped_for(send: Send) -> list[calls.Write]:
    """Build the writes that delete what `planned_for` stored."""
    prefixes = ("", *DIGITS) if send.audience == "users" else ()
    return [calls.delete(keys.chunk(send.id, prefix)) for prefix in prefixes]


def _put(send: Send, prefix: str, chunk: Chunk, **condition: str) -> calls.Write:
    values: calls.Item = {"fate": chunk.state, "ttl": sends.ttl(send)}
    if chunk.state == "planned":
        values["users"] = to_json(chunk.users)
    if chunk.refs is not None:
        digits = (
            it.partition.removeprefix(keys.INBOXES) + it.id.removeprefix(_ID_PREFIX)
            for it in chunk.refs
        )
        values["rows"] = bytes.fromhex("".join(digits))
    return calls.put(keys.chunk(send.id, prefix), values, **condition)


def _to_chunk(item: calls.Item) -> Chunk:
    users = tuple(json.loads(item.get("users", "[]")))
    if "rows" not in item:
        return Chunk(item["fate"], users)
    packed = (item["rows"][at : at + _REF_BYTES] for at in range(0, len(item["rows"]), _REF_BYTES))
    refs = (
        NotificationRef(
            keys.INBOXES + it[:_PARTITION_BYTES].hex(), _ID_PREFIX + it[_PARTITION_BYTES:].hex()
        )
        for it in packed
    )
    return Chunk(item["fate"], users, tuple(refs))
