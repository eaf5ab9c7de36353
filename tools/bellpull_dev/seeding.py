"""Filling an inbox quickly: the real rules and item formats, with batch writes for commits."""

import random
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from bellpull.model import ids
from bellpull.model.content.contents import to_content
from bellpull.model.inbox import creation_rules, rules
from bellpull.model.inbox.batches import batches
from bellpull.model.inbox.state import Entry, Head, Owner
from bellpull.model.times import DAY, MINUTE
from bellpull.runtime import aws, clock, settings
from bellpull.table import calls, inbox_items, keys

Fields = Callable[[int], Mapping[str, Any]]


def ordinary(number: int) -> dict[str, Any]:
    """A notification of about 500 bytes."""
    return {
        "title": f"Build {number} finished on the main branch",
        "body": "All checks passed, and the release is ready to be rolled out. " * 5,
        "type": ("info", "success", "warning")[number % 3],
        "category": "builds",
        "action_url": f"/builds/{number}",
        "metadata": {"build": number, "branch": "main"},
    }


def fill(
    owner: Owner,
    count: int,
    *,
    fields: Fields = ordinary,
    read: float = 0,
    trashed: float = 0,
    archived: float = 0,
    snoozed: float = 0,
) -> list[str]:
    """Give an empty inbox notifications from the last 90 days, and return their ids.

    The other options are shares of them, picked at random.
    """
    chance = random.Random(count)  # noqa: S311 - sample data
    now, span = clock.now(), 89 * DAY
    edits = [(read, rules.MARK_READ), (archived, rules.ARCHIVE)]
    edits += [(snoozed, rules.snooze(now + DAY // 2)), (trashed, rules.TRASH)]
    head = Head()
    entries: list[Entry] = []
    for number, age in enumerate(
        sorted((chance.randrange(span) for _ in range(count)), reverse=True)
    ):
        head = head.at(now - MINUTE - age)
        content = to_content(dict(fields(number)))
        arrival = creation_rules.Arrival(content, "", None, False, head.clock + 90 * DAY, None)
        commit = creation_rules.create(head, arrival, chance.randbytes(ids.RANDOM_BYTES))
        for share, how in edits:
            if share and chance.random() < share:
                commit = rules.edit(commit.head, commit.written, how) or commit
        head = commit.head
        entries += commit.written
    _write(owner, head, entries)
    return [entry.id for entry in entries]


def _write(owner: Owner, head: Head, entries: list[Entry]) -> None:
    partition = keys.inbox(owner)
    put_all(
        calls.put(keys.entry(partition, it.folder, it.id), inbox_items.from_entry(head, it))
        for it in entries
    )
    calls.write(calls.put(keys.Key(partition), inbox_items.from_head(owner, head)))


def put_all(puts: Iterable[calls.Write]) -> None:
    for batch in batches(puts, 25):
        requests = [{"PutRequest": {"Item": put.request["Item"]}} for put in batch]
        aws.client("dynamodb").batch_write_item(RequestItems={settings.text("TABLE"): requests})
