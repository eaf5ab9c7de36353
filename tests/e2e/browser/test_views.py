"""Each view shows its own rows and offers its own bulk actions."""

from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect


@pytest.mark.parametrize("unread", [1, 25])
def test_archiving_what_is_read_says_so_when_nothing_is(visit, user, page, unread):
    user.send_all(*(f"n{number}" for number in range(unread)))
    inbox = visit()

    page.keyboard.press("Shift+E")

    expect(inbox.part("toast")).to_have_text("Nothing to archive")
    expect(inbox.element.locator("div[role=status]")).to_have_text("Nothing to archive")


@pytest.mark.parametrize("view", ["Trash", "Archived", "Snoozed"])
def test_the_bell_opens_the_main_list_again(visit, user, page, view):
    inbox = visit()
    inbox.show(view)
    page.keyboard.press("Escape")
    user.send("New")
    expect(inbox.badge).to_have_text("1")

    inbox.part("bell").click()

    expect(inbox.titles).to_have_text(["New"])
    expect(inbox.part("selected")).to_have_text("All")


def test_an_application_can_still_open_it_at_the_trash(visit):
    inbox = visit(wait=False)
    inbox.wait_until(status="ready")

    inbox.element.evaluate("(inbox) => { inbox.client.setView('trash'); inbox.open = true }")

    expect(inbox.part("empty")).to_have_text("The trash is empty")


def test_the_bulk_action_in_the_trash_empties_only_the_trash(visit, user, page, axe):
    user.send_all(*(f"n{number}" for number in range(25)))
    user.post("/bulk-delete", notification_ids=[it["id"] for it in user.get("")["notifications"]])
    user.send("Kept")
    inbox = visit()
    buttons = inbox.part("footer").get_by_role("button")

    inbox.button("Clear all").click()
    inbox.show("Archived")
    expect(buttons).to_have_count(0)
    inbox.show("Trash")
    expect(buttons).to_have_text(["Empty trash"])
    buttons.click()
    expect(inbox.part("confirm")).to_contain_text("everything in the trash")
    assert axe(page) == []
    inbox.part("danger").click()

    inbox.expect_announced("Deleted for good")
    expect(inbox.part("empty")).to_have_text("The trash is empty")
    assert (user.titles("trash"), user.titles()) == ([], ["Kept"])


def test_offline_the_loaded_rows_stay_through_a_change_of_view(visit, user, context):
    user.post(f"/{user.send('Read')['id']}/read")
    user.send("New")
    inbox = visit()
    context.set_offline(True)
    expect(inbox.part("banner")).to_contain_text("offline")

    inbox.show("Unread")
    expect(inbox.titles).to_have_text(["New"])
    inbox.show("All")
    expect(inbox.titles).to_have_text(["New", "Read"])
    expect(inbox.part("banner")).to_contain_text("offline")

    user.send("Meanwhile")
    context.set_offline(False)
    expect(inbox.titles).to_have_text(["Meanwhile", "New", "Read"])


def open_snooze_menu(inbox, now):
    """The menu goes by the server's clock, which a test cannot set."""
    inbox.element.evaluate("({client}, now) => { client.now = () => now }", now.timestamp() * 1000)
    inbox.act("Later", "Snooze")
    return inbox.part("snooze-menu")


@pytest.mark.profile(timezone_id="UTC")
def test_on_no_day_does_the_snooze_menu_offer_a_time_twice(visit, user, page):
    user.send("Later")
    inbox = visit()

    for days in range(7):
        now = datetime.now(UTC).replace(hour=12) + timedelta(days=days)
        times = open_snooze_menu(inbox, now).locator("button > span").all_text_contents()
        assert len(times) == len(set(times)) == (3 if now.weekday() == 6 else 4)
        page.keyboard.press("Escape")


@pytest.mark.profile(timezone_id="UTC")
def test_the_snooze_menu_says_why_it_rejects_a_time(network, visit, user, page, axe):
    user.send("Later")
    inbox = visit()
    opened = datetime.now(UTC) - timedelta(minutes=5)
    menu = open_snooze_menu(inbox, opened)
    inbox.element.evaluate("({client}) => delete client.now")

    for time, cause in (
        (f"{opened + timedelta(minutes=3):%Y-%m-%dT%H:%M}", "That time has passed."),
        ("", "The time is incomplete."),
        ("2200-01-01T09:00", "The notification expires before then."),
    ):
        menu.get_by_label("Snooze until").fill(time)
        page.keyboard.press("Enter")
        expect(menu.get_by_role("alert")).to_have_text(cause)
    assert (axe(page), network.changes) == ([], [])


@pytest.mark.profile(timezone_id="UTC")
def test_a_time_that_passes_on_its_way_to_the_server_is_named(visit, user):
    user.send("Later")
    inbox = visit()

    menu = open_snooze_menu(inbox, datetime.now(UTC) - timedelta(hours=2))
    menu.get_by_role("button", name="In 1 hour").click()

    expect(inbox.part("toast")).to_contain_text("That time has passed.")
