"""Each everyday operation as an inbox fills, beside the textbook inbox."""

from collections.abc import Iterator
from typing import Any

from bellpull.inbox.changing import Inbox
from bellpull.model.content.contents import to_content
from bellpull.model.inbox import rules
from bellpull.model.inbox.state import Owner
from bellpull.table import calls
from bellpull.table.keys import Key
from bellpull_bench.rig import Call, Rig, request
from bellpull_bench.tables import figure, table
from bellpull_dev import seeding

SIZES = (100, 10_000, 100_000)
TRASHED = 50


def report(rig: Rig) -> None:
    print("\nEach cell: Bellpull / textbook.")
    table(["Operation", "Unread", "Calls", "Units", "ms", "CPU ms", "Peak MB"], _rows(rig))


def _rows(rig: Rig) -> Iterator[list[object]]:
    for size in SIZES:
        rig.new_table()
        measured, small = _operations("measured", size), _operations("warming", 10)
        for name, (own, textbook) in measured.items():
            results = [
                rig.run(function, {"mode": "usage", "event": event, "warm_up": warm_up[1]})
                for (function, event), warm_up in zip((own, textbook), small[name], strict=True)
            ]
            figures = ("calls", "units", "ms", "cpu_ms", "mb")
            yield [name, size, *(" / ".join(figure(it[key]) for it in results) for key in figures)]


def _operations(user: str, size: int) -> dict[str, tuple[Call, Call]]:
    """Fill both kinds of inbox alike: this many unread, and a page of trash among them."""
    owner, total = Owner("default", user), size + TRASHED
    made = seeding.fill(owner, total)
    trash = made[:: total // TRASHED][:TRASHED]
    Inbox(owner).edit_many(trash, rules.TRASH)
    seeding.put_all(
        calls.put(
            Key(user, id_),
            {"content": to_content(seeding.ordinary(n)), "is_read": False, "trashed": id_ in trash},
        )
        for n, id_ in enumerate(made)
    )
    unread = next(it for it in reversed(made) if it not in trash)
    draft = seeding.ordinary(0) | {"user_id": user, "idempotency_key": "k"}

    def textbook(operation: str, **more: Any) -> Call:
        return "textbook", {"user": user, "operation": operation, **more}

    return {
        "count": (request(user, "GET", "/count"), textbook("count")),
        "page of 50": (request(user, "GET"), textbook("all")),
        "page of unread": (request(user, "GET", unread_only="true"), textbook("unread")),
        "page of trash": (request(user, "GET", include_deleted="only"), textbook("trash")),
        "create": (("create_notification", draft), textbook("create", fields=seeding.ordinary(0))),
        "mark read": (request(user, "POST", f"/{unread}/read"), textbook("mark read", id=unread)),
        "read-all": (request(user, "POST", "/read-all"), textbook("read-all")),
        "clear-all": (request(user, "DELETE"), textbook("clear-all")),
    }
