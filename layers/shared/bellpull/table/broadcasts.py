"""Broadcasts and their progress. Counts are split over 16 tallies, so that no item is hot."""

from typing import Literal

from bellpull.model import progress
from bellpull.model.progress import Announcement, Tally
from bellpull.model.times import SECOND
from bellpull.table import calls, keys

ChunkFate = Literal["split", "done"]


def save(
    announcement: Announcement, key: str | None, fingerprint: str, *, key_until: int
) -> tuple[str, str]:
    """Store a broadcast unless its key is in use. Give the id and fingerprint that hold the key."""
    values = announcement._asdict() | {"ttl": ttl(announcement)}
    writes = [calls.put(keys.broadcast(announcement.id), values)]
    if key is not None:
        writes.append(
            calls.put(
                keys.broadcast_receipt(announcement.org_id, key),
                {"id": announcement.id, "fingerprint": fingerprint, "ttl": calls.ttl(key_until)},
                only_if="attribute_not_exists(pk) OR #ttl <= :now",
                now=announcement.created_at // SECOND,
            )
        )
    first = calls.transact(*writes).get(1)
    return (first["id"], first["fingerprint"]) if first else (announcement.id, fingerprint)


def read(broadcast_id: str, now: int) -> Announcement | None:
    """Read what a broadcast says, unless the records that keep it from doubling may be gone."""
    item = calls.get(keys.broadcast(broadcast_id))
    return _announcement(item) if item and item["ttl"] * SECOND > now else None


def read_progress(broadcast_id: str, now: int) -> tuple[Announcement, Tally] | None:
    """Read a broadcast with the sum of its tallies."""
    items = list(calls.starting_with(keys.broadcast(broadcast_id).pk))
    if not items or items[0]["ttl"] * SECOND <= now:
        return None
    sums = (sum(item.get(name, 0) for item in items[1:]) for name in Tally._fields)
    return _announcement(items[0]), Tally._make(sums)


def give_up(broadcast_id: str) -> None:
    """Note that part of a broadcast went to the failure queue."""
    key = keys.broadcast(broadcast_id)
    calls.try_write(
        calls.update(key, "SET gave_up = :yes", only_if="attribute_exists(pk)", yes=True)
    )


def hold_mail(broadcast_id: str, obstacle: progress.Obstacle, *, until: int) -> None:
    """Note why a broadcast's mail waits, and until when none need be tried."""
    calls.try_write(
        calls.update(
            keys.broadcast(broadcast_id),
            "SET waiting_for = :obstacle, held_until = :until",
            only_if="attribute_exists(pk)",
            obstacle=obstacle,
            until=until,
        )
    )


def resume_mail(announcement: Announcement) -> None:
    """Note that mail goes out again, unless it has been held anew since this was read."""
    calls.try_write(
        calls.update(
            keys.broadcast(announcement.id),
            "SET held_until = :past REMOVE waiting_for",
            only_if="held_until = :read",
            past=0,
            read=announcement.held_until,
        )
    )


def read_chunk(broadcast_id: str, prefix: str) -> ChunkFate | None:
    """Tell what became of a chunk, if anything has."""
    item = calls.get(keys.chunk(broadcast_id, prefix))
    return item["fate"] if item else None


def split_chunk(announcement: Announcement, prefix: str) -> bool:
    """Settle that a chunk is left to its 16 parts. False if another worker has finished it."""
    return calls.try_write(
        calls.put(
            keys.chunk(announcement.id, prefix),
            {"fate": "split", "ttl": ttl(announcement)},
            only_if="attribute_not_exists(pk) OR fate = :split",
            split="split",
        )
    )


def finish_chunk(announcement: Announcement, prefix: str, tally: Tally) -> None:
    """Count a chunk, unless another worker has already counted or split it."""
    done = calls.put(
        keys.chunk(announcement.id, prefix),
        {"fate": "done", "ttl": ttl(announcement)},
        only_if="attribute_not_exists(pk)",
    )
    calls.transact(done, add_to_tally(announcement, prefix, tally))


def add_to_tally(announcement: Announcement, prefix: str, tally: Tally) -> calls.Write:
    """Describe adding to the counts. It belongs in a transaction that can succeed only once."""
    amounts = {name: amount for name, amount in tally._asdict().items() if amount}
    adds = ", ".join(f"#{name} :{name}" for name in amounts)
    key = keys.tally(announcement.id, prefix)
    return calls.update(key, f"SET #ttl = :until ADD {adds}", until=ttl(announcement), **amounts)


def ttl(announcement: Announcement) -> int:
    """Give the `ttl` of every record of a broadcast."""
    return calls.ttl(announcement.created_at + progress.LIFETIME)


def _announcement(item: calls.Item) -> Announcement:
    return Announcement._make(map(item.get, Announcement._fields))
