"""The archive and the snoozed, and how each operation meets them."""

import re

import pytest

from bellpull.model.inbox.state import Owner
from bellpull.model.times import DAY, HOUR, MINUTE
from bellpull_dev import ROOT, seeding

PLACES = {
    "main list": {},
    "archive": {"view": "archived"},
    "snoozed": {"view": "snoozed"},
    "trash": {"include_deleted": "only"},
}
BUTTONS = [{"id": "a", "label": "A"}]
OPERATIONS = {
    "read": lambda user, id_: user.do("read", id_),
    "unread": lambda user, id_: user.do("unread", id_),
    "read-all": lambda user, id_: user.call("POST", "/read-all"),
    "answer": lambda user, id_: user.do("answer", id_, button="a"),
    "archive": lambda user, id_: user.do("archive", id_),
    "unarchive": lambda user, id_: user.do("unarchive", id_),
    "snooze": lambda user, id_: user.snooze(id_, 2 * HOUR),
    "unsnooze": lambda user, id_: user.do("unsnooze", id_),
    "delete": lambda user, id_: user.call("DELETE", f"/{id_}"),
    "delete, then restore": lambda user, id_: (
        user.call("DELETE", f"/{id_}") and user.do("restore", id_)
    ),
    "purge": lambda user, id_: user.call("DELETE", f"/{id_}/purge"),
    "permanent delete": lambda user, id_: user.call("DELETE", f"/{id_}", permanent=True),
    "Update with `read`": lambda user, id_: user.update(id=id_, read=True),
    "Retract": lambda user, id_: user.retract(id_),
    "clear-all": lambda user, id_: user.call("DELETE"),
    "expiry": lambda user, id_: setattr(user.world, "now", user.world.now + 91 * DAY),
    "removing the user": lambda user, id_: user.world.directory(remove=[{"id": user.id}]),
}


def documented():
    """The manual's table: what each operation makes of an archived, a snoozed, a deleted one."""
    text = (ROOT / "docs/triage.md").read_text(encoding="utf-8")
    rows = re.findall(
        r"(?m)^\| (.*) \|$", text.partition("## How they meet")[2].partition("\n## ")[0]
    )
    for names, *outcomes in (row.split(" | ") for row in rows[2:]):
        for name in names.split("; "):
            yield name, outcomes


def where(user):
    found = [(place, it) for place, query in PLACES.items() for it in user.list(**query)]
    assert [it for _, it in found] == user.list(view="all", include_deleted=True)
    return [(place, it["is_read"]) for place, it in found]


def test_the_manual_has_a_row_for_each_operation():
    assert sorted(name for name, _ in documented()) == sorted(OPERATIONS)


@pytest.mark.parametrize(("name", "outcomes"), list(documented()))
def test_each_operation_meets_each_shelf_as_the_manual_says(world, name, outcomes):
    for start, outcome in zip(("archive", "snooze", "delete"), outcomes, strict=True):
        user = world.user(start)
        id_ = user.send(buttons=BUTTONS)["id"]
        (user.snooze(id_, HOUR) if start == "snooze" else OPERATIONS[start](user, id_)).ok()
        [(place, was_read)] = where(user)
        reply = OPERATIONS[name](user, id_)

        status = getattr(reply, "status", 200)
        assert (str(status) if status >= 400 else None) == (outcome if outcome.isdigit() else None)
        place = next((it for it in PLACES if outcome.startswith(f"to the {it}")), place)
        is_read = {"read": True, "unread": False}.get(outcome.split(", ")[-1], was_read)
        expected = [] if outcome == "gone" else [(place, is_read)]
        assert where(user) == expected, start
        assert user.badge == expected.count(("main list", False))
        world.settle()
        found = user.service("check_inbox")
        assert (found["consistent"], found["unerased"]) == (True, False)
        world.wait(3 * HOUR)
        assert sum(bool(it["woken_from"]) for it in user.list()) == sum(
            it == "snoozed" for it, _ in expected
        )


def test_an_archived_one_is_read_and_goes_back_to_its_place(world, ada):
    ids = ada.send_many(3)
    socket = ada.socket()
    archived = ada.do("archive", ids[1]).ok()
    assert (archived["is_read"], archived["archived_at"]) == (True, archived["read_at"])
    assert (ada.ids(), ada.count()["total"], ada.get(ids[1])) == ([ids[2], ids[0]], 2, archived)
    assert ada.do("archive", ids[1]).ok() == archived
    assert ada.do("unarchive", ids[1]).ok() == archived | {"archived_at": None}
    assert ada.ids() == ids[::-1]
    assert [(it["type"], it["payload"], it["unread_count"]) for it in socket.events()] == [
        (f"notification.{it}", {"ids": [ids[1]]}, 2) for it in ("archived", "unarchived")
    ]


def test_a_bulk_change_reaches_every_shelf_with_events_that_a_released_client_follows(ada):
    live, archived, snoozed = ids = ada.send_many(3)
    ada.do("archive", archived).ok()
    ada.snooze(snoozed, HOUR).ok()
    assert ada.call("POST", "/bulk-read", {"notification_ids": ids}).ok()["updated"] == 2
    socket = ada.socket()
    assert ada.call("POST", "/bulk-unread", {"notification_ids": ids}).ok()["updated"] == 3
    assert [
        (it["type"][13:], it["payload"]["ids"], it["unread_count"]) for it in socket.events()
    ] == [
        ("unarchived", [archived], 0),
        ("unread", [live, archived], 2),
        ("unread", [snoozed], 2),
    ]
    answer = ada.call("POST", "/bulk-archive", {"notification_ids": [*ids, "other"]}).ok()
    assert (answer["notification_ids"], ada.ids(view="archived")) == (ids, ids[::-1])


def test_archive_read_takes_500_at_a_time_and_leaves_the_unread(ada):
    seeding.fill(Owner("default", "ada"), 510)
    ada.call("POST", "/read-all").ok()
    unread = ada.send_many(2)
    assert [ada.call("POST", "/archive-read").ok() for _ in range(3)] == [
        {"updated": updated, "remaining": left} for updated, left in ((500, 10), (10, 0), (0, 0))
    ]
    assert ada.ids() == unread[::-1]
    assert ada.service("check_inbox")["recount"]["archived"] == 510


def test_empty_trash_takes_500_at_a_time_and_leaves_every_other_view(world, ada):
    seeding.fill(Owner("default", "ada"), 510)
    while ids := ada.ids(limit=100):
        ada.call("POST", "/bulk-delete", {"notification_ids": ids}).ok()
    kept, archived = ada.send_many(2)
    ada.do("archive", archived).ok()
    assert [ada.call("POST", "/empty-trash").ok() for _ in range(3)] == [
        {"deleted": deleted, "remaining": left} for deleted, left in ((500, 10), (10, 0), (0, 0))
    ]
    assert ada.ids(view="all", include_deleted=True) == [archived, kept]
    assert ada.service("check_inbox")["consistent"]


def test_empty_trash_spares_one_that_is_restored_meanwhile(world, ada):
    first, second = ada.send_many(2)
    ada.call("POST", "/bulk-delete", {"notification_ids": [first, second]}).ok()
    world.before("TransactWriteItems", lambda: ada.do("restore", first).ok())
    assert ada.call("POST", "/empty-trash").ok() == {"deleted": 1, "remaining": 0}
    assert ada.ids(include_deleted=True) == [first]


def test_archive_read_spares_one_that_is_made_unread_meanwhile(world, ada):
    first, second = ada.send_many(2)
    ada.call("POST", "/read-all").ok()
    world.before("TransactWriteItems", lambda: ada.do("unread", first).ok())
    assert ada.call("POST", "/archive-read").ok() == {"updated": 1, "remaining": 0}
    assert (ada.ids(), ada.ids(view="archived")) == ([first], [second])


def test_filters_orders_and_pages_work_within_a_view(ada):
    ids = [ada.send(str(n), category="ab"[n % 2])["id"] for n in range(9)]
    for id_ in ids[:3]:
        ada.do("archive", id_).ok()
    for minutes, id_ in enumerate(ids[3:6]):
        ada.snooze(id_, (9 - minutes) * MINUTE).ok()
    assert ada.ids(view="archived", category="a") == [ids[2], ids[0]]
    assert ada.ids(view="snoozed", order_by={"snoozed_until": "desc"}) == ids[3:6]
    assert ada.ids(view="all", unread_only=True) == ids[:2:-1]
    assert ada.ids(view="all", read=True) == ada.ids(
        view="all", filter={"archived_at": {"isNull": False}}
    )
    assert ada.ids(ids=",".join(ids)) == ids[:5:-1]
    first = ada.call("GET", view="all", limit=4).ok()
    assert first["pagination"]["total"] == 9
    assert ada.ids(view="all", after=first["pagination"]["end_cursor"]) == ids[4::-1]
    assert ada.call("GET", view="trash").refusal == (400, "validation_failed", "view")
