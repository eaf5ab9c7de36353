"""The heaviest requests that are allowed, against their function's memory and timeout."""

import json
from collections.abc import Iterator
from typing import Any

from bellpull.inbox import snapshot
from bellpull.model.content.contents import to_content
from bellpull.model.inbox.state import Owner
from bellpull_bench.rig import Rig, request
from bellpull_bench.tables import table
from bellpull_dev import seeding, template


def largest(number: int) -> dict[str, Any]:
    """Every long field at its limit, in the widest characters, and metadata that parses large."""
    text = {"title": 500, "body": 5000, "entity_title": 500, "actor_name": 200, "icon": 200}
    fields: dict[str, Any] = {name: "🔔" * length for name, length in text.items()}
    return fields | {"action_url": "/" + "🔔" * 1999, "metadata": {"n": number, "m": [[]] * 5450}}


def wordy(number: int) -> dict[str, Any]:
    """As large as 20,000 may be, with what takes the longest to read and to sort."""
    return {"title": f"{'🔔' * 200}{number}", "metadata": {"m": [[]] * 270}}


def report(rig: Rig) -> None:
    function = "list_notifications"
    memory, seconds = template.memory(function), template.functions()[function]["Timeout"]
    print(f"\nThe list function has {memory} MB and {seconds} s.")
    table(["Inbox", "Answer", "Calls", "Units", "s", "CPU s", "Peak MB"], _rows(rig))


def _rows(rig: Rig) -> Iterator[list[object]]:
    most = snapshot.MAX_READ
    fitting = snapshot.MAX_READ_BYTES // len(to_content(largest(1000)).encode())
    inboxes = [
        ("ordinary", seeding.ordinary, most, 200),
        ("of 1.6 KB", wordy, most, 200),
        ("of the largest", largest, fitting, 200),
        ("of the largest", largest, 2 * fitting, 422),
        ("ordinary", seeding.ordinary, most + 1, 422),
    ]
    for kind, fields, count, status in inboxes:
        rig.new_table()
        seeding.fill(Owner("default", "usr_1"), count, fields=fields, read=0.5)
        # Every condition is tried on every notification, and all of them are kept for the sort.
        tests = [{"title": {"contains": f"absent {n}"}} for n in range(49)]
        function, event = request(
            "usr_1",
            "GET",
            filter=json.dumps({"OR": [*tests, {"title": {"neq": ""}}]}),
            order_by=json.dumps(
                [{it: "asc"} for it in ("color", "icon", "type", "title", "read_at")]
            ),
            offset=str(count - 50),
        )
        found = rig.run(function, {"mode": "usage", "event": event, "status": status})
        figures = (found["calls"], found["units"], found["ms"] / 1000, found["cpu_ms"] / 1000)
        yield [f"{count:,} {kind}", str(status), *figures, found["mb"]]
