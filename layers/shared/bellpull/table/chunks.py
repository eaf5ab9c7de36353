"""What became of each share of a send. Of workers that disagree, the first to write is right."""

import json
from collections.abc import Iterable, Sequence

from bellpull.model.content.contents import to_json
from bellpull.model.ids import DIGITS
from bellpull.model.sends.lifecycle import Send
from bellpull.model.sends.progress import Chunk, NotificationRef, Tally
from bellpull.table import calls, keys, sends

# A row is the hex digits of its partition and of its id, as bytes.
_PARTITION_BYTES, _ROW_BYTES = 20, 32
_ID_PREFIX = "ntf_"


def read(send_id: str, prefix: str) -> Chunk | None:
    """Tell what became of a chunk, if anything has."""
    item = calls.get(keys.chunk(send_id, prefix))
    return _to_chunk(item) if item else None


def settle(send: Send, prefix: str, wanted: Chunk) -> Chunk:
    """Store a split or a plan, unless something is stored already. Give whichever stands."""
    try:
        calls.write(_put(send, prefix, wanted, only_if="attribute_not_exists(pk)"))
    except calls.Cancelled as cancelled:
        return _to_chunk(cancelled.failed[0] or {})
    return wanted


def finish(send: Send, prefix: str, rows: Iterable[NotificationRef], tally: Tally) -> None:
    """Put the rows in the place of the plan and count them, unless another worker has."""
    done = Chunk("done", rows=tuple(rows))
    calls.transact(
        _put(send, prefix, done, only_if="fate = :planned", planned="planned"),
        sends.add_to_tally(send, prefix, tally),
    )


def planned_for(send: Send, users: Sequence[str], *, most: int) -> list[calls.Write]:
    """Describe the chunks of a list of users: one, or else 16."""
    if len(users) <= most:
        return [_put(send, "", Chunk("planned", tuple(users)))] if users else []
    return [_put(send, "", Chunk("split"))] + [
        _put(send, digit, Chunk("planned", tuple(users[index :: len(DIGITS)])))
        for index, digit in enumerate(DIGITS)
    ]


def dropped_for(send: Send) -> list[calls.Write]:
    """Describe the deleting of what `planned_for` stored."""
    prefixes = ("", *DIGITS) if send.audience == "users" else ()
    return [calls.delete(keys.chunk(send.id, prefix)) for prefix in prefixes]


def _put(send: Send, prefix: str, chunk: Chunk, **condition: str) -> calls.Write:
    values: calls.Item = {"fate": chunk.state, "ttl": sends.ttl(send)}
    if chunk.state == "planned":
        values["users"] = to_json(chunk.users)
    if chunk.rows is not None:
        digits = (
            it.partition.removeprefix(keys.INBOXES) + it.id.removeprefix(_ID_PREFIX)
            for it in chunk.rows
        )
        values["rows"] = bytes.fromhex("".join(digits))
    return calls.put(keys.chunk(send.id, prefix), values, **condition)


def _to_chunk(item: calls.Item) -> Chunk:
    users = tuple(json.loads(item.get("users", "[]")))
    if "rows" not in item:
        return Chunk(item["fate"], users)
    packed = (item["rows"][at : at + _ROW_BYTES] for at in range(0, len(item["rows"]), _ROW_BYTES))
    rows = (
        NotificationRef(
            keys.INBOXES + it[:_PARTITION_BYTES].hex(), _ID_PREFIX + it[_PARTITION_BYTES:].hex()
        )
        for it in packed
    )
    return Chunk(item["fate"], users, tuple(rows))
