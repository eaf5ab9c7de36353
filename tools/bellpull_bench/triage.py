"""Keys, answers and shelves as an inbox fills, and the parsing of markdown."""

import json
import time
from collections.abc import Iterator

from bellpull.inbox import creation
from bellpull.model.api.drafts import Draft
from bellpull.model.content import markup
from bellpull.model.inbox.state import Owner
from bellpull.model.times import HOUR, to_text
from bellpull.runtime import clock
from bellpull_bench.rig import Call, Rig, request
from bellpull_bench.tables import table
from bellpull_dev import seeding
from bellpull_dev.hard_markdown import HARD_MARKDOWN

SIZES = (100, 100_000)


def report(rig: Rig) -> None:
    table(["Operation", "Notifications", "Calls", "Units", "ms", "CPU ms"], _rows(rig))
    texts = {"an ordinary body": f"**Done**: {seeding.ordinary(1)['body']}[Open](/builds/1)"}
    rows = ([name, _parsing_ms(it)] for name, it in (texts | HARD_MARKDOWN).items())
    table(["Markdown", "CPU ms"], rows)


def _parsing_ms(text: str) -> float:
    markup.parse(text, bool)
    started = time.process_time()
    markup.parse(text, bool)
    return 1000 * (time.process_time() - started)


def _rows(rig: Rig) -> Iterator[list[object]]:
    for size in SIZES:
        rig.new_table()
        measured, small = _operations("measured", size), _operations("warming", 100)
        for name, (function, event) in measured.items():
            found = rig.run(function, {"mode": "usage", "event": event, "warm_up": small[name][1]})
            yield [name, size, *(found[it] for it in ("calls", "units", "ms", "cpu_ms"))]


def _operations(user: str, size: int) -> dict[str, Call]:
    """A third is read, a third archived and a hundredth each snoozed and in the trash."""
    seeding.fill(Owner("default", user), size, read=0.5, archived=0.33, snoozed=0.01, trashed=0.01)
    plain = seeding.ordinary(0) | {"user_id": user}
    asking = plain | {"buttons": [{"id": "approve", "label": "Approve"}]}
    comment = plain | {"key": "pr:7", "group_title": "{actors} left {count} comments"}
    drafts = [plain, plain, plain, asking, *(comment | {"actor_name": f"P {n}"} for n in range(96))]
    made = creation.create_many(list(map(Draft.parse, drafts)), invocation_id=user)
    to_read, to_archive, to_snooze, asked = (it["notification"]["id"] for it in made[:4])

    def post(path: str, **body: str) -> Call:
        function, event = request(user, "POST", path)
        return function, event | {"body": json.dumps(body)}

    views = ("inbox", "archived", "snoozed", "all")
    return {
        "create": ("create_notification", plain | {"idempotency_key": "c"}),
        "count": request(user, "GET", "/count"),
        **{f"page of view={it}": request(user, "GET", view=it) for it in views},
        "mark read": post(f"/{to_read}/read"),
        "replace": ("create_notification", comment | {"actor_name": "Ada", "idempotency_key": "r"}),
        "update": ("update_notification", {"user_id": user, "key": "pr:7", "set": {"progress": 4}}),
        "answer": post(f"/{asked}/answer", button="approve"),
        "archive": post(f"/{to_archive}/archive"),
        "snooze": post(f"/{to_snooze}/snooze", until=to_text(clock.now() + HOUR)),
        "seen": post("/seen"),
        "read-all": post("/read-all"),
        "clear-all": request(user, "DELETE"),
    }
