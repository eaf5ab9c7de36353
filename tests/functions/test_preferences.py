"""A request changes only the preferences that it names."""

import json

import pytest

LISTS = ["muted_types", "muted_categories", "no_email_categories", "no_push_categories"]
NEW_YORK = {"default_time_zone": "America/New_York"}


@pytest.mark.parametrize("name", LISTS)
def test_add_and_remove_change_single_entries_and_can_be_repeated(ada, name):
    before = ada.prefer(**{it: ["a", "b"] for it in LISTS})
    for _ in range(2):
        after = ada.prefer(add={name: ["c", "b"]}, remove={name: ["a", "never there"]})
        assert after == before | {name: ["b", "c"]}


def test_two_requests_that_race_both_take_effect(world, ada):
    ada.send()
    raced = []

    def race(call):
        if not raced and call.operation in ("PutItem", "TransactWriteItems"):
            raced.append(call)
            ada.prefer(add={"muted_types": ["first"]})

    world.wire.fault = race
    assert ada.prefer(add={"mutedTypes": ["second"]})["muted_types"] == ["first", "second"]


def test_entries_are_added_to_a_list_that_the_same_request_replaces(ada):
    ada.prefer(muted_types=["old"])
    assert ada.prefer(muted_types=["a"], add={"muted_types": ["b"]})["muted_types"] == ["a", "b"]


def test_a_full_list_rejects_another_entry_unless_one_is_removed(ada):
    before = ada.prefer(muted_types=[str(number) for number in range(50)])
    change = {"add": {"muted_types": ["new"]}, "email_broadcasts": False}
    reply = ada.call("PATCH", "/preferences", change)
    assert reply.refusal == (400, "validation_failed", "add.muted_types")
    assert ada.prefer() == before
    assert ada.prefer(**change, remove={"muted_types": ["0"]})["muted_types"][-1] == "new"


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"add": ["a"]}, "add"),
        ({"add": {"muted_types": "a"}}, "add.muted_types"),
        ({"remove": {"digest_time": ["08:00"]}}, "remove.digest_time"),
        ({"add": {"muted_types": ["a"]}, "remove": {"muted_types": ["a"]}}, "add.muted_types"),
        ({"default_time_zone": "Mars/Olympus"}, "default_time_zone"),
    ],
)
def test_a_bad_change_names_its_field(ada, change, field):
    assert ada.call("PATCH", "/preferences", change).refusal == (400, "validation_failed", field)


@pytest.mark.parametrize(
    ("earlier", "zone"),
    [
        ([], "America/New_York"),
        ([{"muted_types": ["a"]}], "America/New_York"),
        ([{"time_zone": "UTC"}], "UTC"),
        ([{"time_zone": "Asia/Tokyo"}], "Asia/Tokyo"),
        ([{"default_time_zone": "Asia/Tokyo"}], "Asia/Tokyo"),
        ([{"quiet_hours": {"from": "22:00", "to": "07:00"}}], "UTC"),
        ([{"email_frequency": "weekly"}, {"email_frequency": "never"}], "UTC"),
    ],
)
def test_the_default_zone_applies_only_to_a_user_who_has_none(ada, earlier, zone):
    for change in earlier:
        ada.prefer(**change)
    assert ada.prefer(email_frequency="daily", **NEW_YORK)["time_zone"] == zone


def test_a_zone_in_the_same_request_wins_over_the_default(ada):
    assert ada.prefer(time_zone="UTC", **NEW_YORK)["time_zone"] == "UTC"


def test_only_fields_of_format_2_are_stored(world, ada):
    ada.prefer(add={"muted_types": ["a"]}, time_zone="UTC", **NEW_YORK)
    [head] = [it for it in world.items() if "preferences" in it]
    assert (head["format"], json.loads(head["preferences"])) == (
        2,
        {
            "email_broadcasts": True,
            "muted_types": ["a"],
            "muted_categories": [],
            "time_zone": "UTC",
        },
    )
