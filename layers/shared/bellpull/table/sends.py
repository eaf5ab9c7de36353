"""Sends and their progress. Counts are split over 16 tallies, so that no item is hot."""

import json
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bellpull.model.content import contents
from bellpull.model.sends.lifecycle import Amendment, Obstacle, Phase, Send
from bellpull.model.sends.progress import Tally
from bellpull.model.times import SECOND
from bellpull.table import calls, keys

# What the first release's item has in place of `message`.
_ANNOUNCED = ("title", "body", "action_url", "sent_by")


class SendIdempotencyKey(NamedTuple):
    """An idempotency key, the request that it stands for, and how long it holds."""

    key: Sequence[str]
    """Its parts. An admin's key has one, and a service's has two, so they cannot meet."""
    fingerprint: str
    lifetime: int


def save(
    send: Send, idempotency: SendIdempotencyKey | None, beside: Iterable[calls.Write]
) -> tuple[str, str] | None:
    """Store a send, unless its key is in use. Then give the id and fingerprint that hold that."""
    unstored = dict.fromkeys(("content", "keep_until", "amendments", "unplanned"))
    values = send._asdict() | unstored | {"message": send.content, "ttl": ttl(send)}
    writes = [calls.put(keys.send(send.id), values), *beside]
    if idempotency:
        until = calls.ttl(send.created_at + idempotency.lifetime)
        writes.append(
            calls.put(
                keys.send_idempotency_record(send.org_id, idempotency.key),
                {"id": send.id, "fingerprint": idempotency.fingerprint, "ttl": until},
                only_if="attribute_not_exists(pk) OR #ttl <= :now",
                now=send.created_at // SECOND,
            )
        )
    first = calls.transact(*writes).get(len(writes) - 1)
    return (first["id"], first["fingerprint"]) if first else None


def revise(before: Send, after: Send, beside: Iterable[calls.Write] = ()) -> bool:
    """Store what a rule has decided. False if the send is no longer as it was read."""
    return not calls.transact(
        calls.update(
            keys.send(before.id),
            "SET phase = :phase, revision = :revision, amendments = :amendments"
            + ("" if after.sequence is None else ", #sequence = :sequence"),
            only_if="attribute_exists(pk) AND "
            "(attribute_not_exists(phase) OR phase = :was AND revision = :read)",
            phase=after.phase,
            revision=after.revision,
            amendments=contents.to_json(after.amendments),
            sequence=after.sequence,
            was=before.phase,
            read=before.revision,
        ),
        *beside,
    )


def read(send_id: str, now: int) -> Send | None:
    """Read a send, unless its records may be gone."""
    item = calls.get(keys.send(send_id))
    return _to_send(item) if item and item["ttl"] * SECOND > now else None


def read_progress(send_id: str, now: int) -> tuple[Send, Tally] | None:
    """Read a send with the sum of its tallies."""
    items = list(calls.starting_with(keys.send(send_id).pk))
    if not items or items[0]["ttl"] * SECOND <= now:
        return None
    sums = (sum(item.get(name, 0) for item in items[1:]) for name in Tally._fields)
    return _to_send(items[0]), Tally._make(sums)


def give_up(send_id: str) -> None:
    """Note that part of a send went to the failure queue."""
    key = keys.send(send_id)
    calls.try_write(
        calls.update(key, "SET gave_up = :yes", only_if="attribute_exists(pk)", yes=True)
    )


def pause_email(send_id: str, obstacle: Obstacle, *, until: int) -> None:
    """Note why a send's mail waits, and until when none need be tried."""
    calls.try_write(
        calls.update(
            keys.send(send_id),
            "SET waiting_for = :obstacle, held_until = :until",
            only_if="attribute_exists(pk)",
            obstacle=obstacle,
            until=until,
        )
    )


def resume_email(send: Send) -> None:
    """Note that mail goes out again, unless it has been held anew since this was read."""
    calls.try_write(
        calls.update(
            keys.send(send.id),
            "SET held_until = :past REMOVE waiting_for",
            only_if="held_until = :read",
            past=0,
            read=send.held_until,
        )
    )


def add_to_tally(send: Send, prefix: str, tally: Tally) -> calls.Write:
    """Describe adding to the counts. It belongs in a transaction that can succeed only once."""
    amounts = {name: amount for name, amount in tally._asdict().items() if amount}
    adds = ", ".join(f"#{name} :{name}" for name in amounts)
    key = keys.tally(send.id, prefix)
    return calls.update(key, f"SET #ttl = :until ADD {adds}", until=ttl(send), **amounts)


def ttl(send: Send) -> int:
    """Give the `ttl` of every record of a send."""
    return calls.ttl(send.keep_until)


def _to_send(item: calls.Item) -> Send:
    values = {name: item[name] for name in Send._fields if name in item}
    if "message" in item:
        values["content"] = item["message"]
    else:
        said = {name: item[name] for name in _ANNOUNCED} | {"type": "broadcast"}
        values["content"], values["audience"] = contents.to_content(said), "everyone"
        values["starts_at"], values["unplanned"] = item["created_at"], True
    values["phase"] = Phase(item.get("phase", Phase.STARTED))
    values["amendments"] = tuple(map(Amendment._make, json.loads(item.get("amendments", "[]"))))
    return Send(**values, keep_until=item["ttl"] * SECOND)
