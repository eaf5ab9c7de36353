"""What is stored cannot change unless the format does.

The harness fails any test in which a function stores a field that is not declared. These tests keep
a new field from being declared under a released format.
"""

import json
from pathlib import Path

import pytest

from bellpull.model import ids
from bellpull.model.delivery import policies
from bellpull.model.delivery.preferences import Preferences
from bellpull.model.delivery.records import DeliveryStatus
from bellpull.model.inbox.counters import State
from bellpull.model.inbox.state import Change, Entry, EventType, Owner
from bellpull.model.sends.lifecycle import Amendment
from bellpull.table import calls, formats, inbox_items
from bellpull.table.keys import Key
from tests.harness.fixtures import running_world

# A hash of each released format's declarations. Add one with each release, and never change one.
RELEASED = {
    1: "a84d634a5410caea84e060c27ac0420554c555ef",
    2: "3a84a301875f32e4d4fa86b0caed8cd30942731f",
}
TABLES = sorted(Path(__file__).with_name("stored").glob("format_*.json"))


@pytest.mark.parametrize("number", RELEASED)
def test_a_released_format_is_as_it_was_released(number):
    declared = {kind: it[number].split() for kind, it in formats.DECLARED.items() if number in it}
    assert ids.digest(declared) == RELEASED[number], "declare new fields under a new format"


def test_the_latest_format_is_the_highest_that_is_declared():
    assert max(max(it) for it in formats.DECLARED.values()) == formats.LATEST


def test_every_name_that_can_be_stored_inside_an_attribute_is_declared():
    opt_outs = tuple((channel, ("any",)) for channel in policies.POLICIES)
    possible = {
        "preferences": Preferences(opt_outs=opt_outs).fields(),
        "change": inbox_items.from_change(Change(EventType.READ, 1, 0)),
        "event": EventType,
        "queue": policies.queues(critical=False) + policies.queues(critical=True),
        "entry": Entry._fields,
    }
    differences = {kind: set(it) ^ set(formats.names(kind)) for kind, it in possible.items()}
    assert {kind: it for kind, it in differences.items() if it} == {}


def test_what_is_stored_by_position_is_in_the_declared_order():
    assert [it.name for it in sorted(State)] == list(formats.names("counter"))
    assert list(Amendment._fields) == list(formats.names("amendment"))
    assert list(DeliveryStatus._fields) == list(formats.names("status"))


@pytest.mark.parametrize("table", TABLES, ids=lambda path: path.stem)
def test_each_item_of_a_release_would_be_written_in_the_format_that_it_has(table):
    for item in map(calls.decode, json.loads(table.read_text(encoding="utf-8"))["items"]):
        values = {name: it for name, it in item.items() if name != "format"}
        if "counters" in item:
            values["format"] = inbox_items.from_head(Owner("a", "b"), inbox_items.to_head(item))[
                "format"
            ]
        written = calls.put(calls.key_of(item), values).request["Item"]
        assert written["format"] == {"N": str(item["format"])}, calls.key_of(item)


def test_a_field_that_is_not_declared_gets_the_latest_format():
    written = calls.put(Key("limit#a", "clear"), {"new": 1}).request["Item"]
    assert written["format"] == {"N": str(formats.LATEST)}


@pytest.mark.parametrize(
    ("kind", "name"),
    [("inbox/live", "view"), ("content", "title"), ("directory", "joined_at"), ("limit", "hits")],
)
def test_the_harness_notices_a_field_that_is_not_declared(monkeypatch, kind, name):
    monkeypatch.delitem(formats.names(kind), name)
    with pytest.raises(AssertionError, match="must declare"), running_world(None) as world:
        use(world)


def use(world):
    world.directory(put=[{"id": "ada"}])
    world.user("ada").call("POST", "", {"title": "Hi"}).ok()
