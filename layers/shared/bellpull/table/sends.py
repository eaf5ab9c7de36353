"""Sends and their progress. Counts are split over 16 tallies, so that no item is hot."""

import json
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bellpull.model.content import contents
from bellpull.model.sends.lifecycle import Amendment, Obstacle, Phase, Send
from bellpull.model.sends.progress import Tally
from bellpull.model.times import SECOND
from bellpull.table import calls, keys

# The attributes that a 0.1.0 item has instead of `message`.
_LEGACY_FIELDS = ("title", "body", "action_url", "sent_by")


class SendIdempotencyKey(NamedTuple):
    """An idempotency key, the fingerprint of its request, and how long the key is valid."""

    key: Sequence[str]
    """The key's parts. An admin's key has one and a service's has two, so they cannot collide."""
    fingerprint: str
    lifetime: int


def save(
    send: Send, idempotency: SendIdempotencyKey | None, beside: Iterable[calls.Write]
) -> tuple[str, str] | None:
    """Store a send and the writes in `beside` in one transaction, and return None.

    If the idempotency key is in use, store nothing and return the original id and fingerprint.
    """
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
    original = calls.transact(*writes).get(len(writes) - 1)
    return (original["id"], original["fingerprint"]) if original else None


def revise(before: Send, after: Send, beside: Iterable[calls.Write] = ()) -> bool:
    """Store a changed send. Return False if the stored send has changed since it was read."""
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
    """Read a send. Return None once it has expired, because its other items may be gone."""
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
    """Record that one of a send's jobs went to the dead-letter queue."""
    key = keys.send(send_id)
    calls.try_write(
        calls.update(key, "SET gave_up = :yes", only_if="attribute_exists(pk)", yes=True)
    )


def pause_email(send_id: str, obstacle: Obstacle, *, until: int) -> None:
    """Record why a send's email is paused, and the time before which none should be tried."""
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
    """Record that a send's email has resumed, unless it was paused again since it was read."""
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
    """Build the write that adds to a tally. Use it in a transaction that can succeed only once."""
    amounts = {name: amount for name, amount in tally._asdict().items() if amount}
    adds = ", ".join(f"#{name} :{name}" for name in amounts)
    key = keys.tally(send.id, prefix)
    return calls.update(key, f"SET #ttl = :until ADD {adds}", until=ttl(send), **amounts)


def ttl(send: Send) -> int:
    """Return the `ttl` that a send's items share."""
    return calls.ttl(send.keep_until)


def _to_send(item: calls.Item) -> Send:
    values = {name: item[name] for name in Send._fields if name in item}
    if "message" in item:
        values["content"] = item["message"]
    else:
        fields = {name: item[name] for name in _LEGACY_FIELDS} | {"type": "broadcast"}
        values["content"], values["audience"] = contents.to_content(fields), "everyone"
        values["starts_at"], values["unplanned"] = item["created_at"], True
    values["phase"] = Phase(item.get("phase", Phase.STARTED))
    values["amendments"] = tuple(map(Amendment._make, json.loads(item.get("amendments", "[]"))))
    return Send(**values, keep_until=item["ttl"] * SECOND)
