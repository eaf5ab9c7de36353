"""Seen, the archive, snoozing, and an application's own tabs."""

import re
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import Traffic
from tests.e2e.stack import eventually

TABS = [
    {"label": "Money", "filter": {"category": ["billing", "usage"]}},
    {"label": "Talk", "filter": {"category": "comments"}},
    {"label": "Alerts", "filter": {"type": "warning"}},
]


def snoozed_until(user, notification):
    until = eventually(lambda: user.get(f"/{notification['id']}")["snoozed_until"])
    return datetime.fromisoformat(until)


def test_the_unseen_badge_goes_quiet_once_the_user_has_looked(visit, user, page):
    user.send_all("One", "Two")
    inbox = visit('token-url="/token" badge="unseen"', wait=False)
    expect(inbox.part("bell")).to_have_accessible_name("Notifications, 2 new")

    inbox.part("bell").click()
    expect(inbox.badge).to_be_hidden()
    eventually(lambda: user.get("/count")["unseen_count"] == 0)
    user.send("While open")
    expect(inbox.part("unread")).to_have_count(3)
    eventually(lambda: user.get("/count")["unseen_count"] == 0)
    page.keyboard.press("Escape")
    # By when the inbox's own observer has been told that it is out of sight.
    page.evaluate("new Promise((go) => new IntersectionObserver(go).observe(document.body))")
    user.send("While closed")

    expect(inbox.badge).to_have_text("1")
    inbox.until(
        lambda: user.get("/count").items() >= {"unread_count": 4, "unseen_count": 1}.items()
    )


def test_by_default_nothing_is_marked_seen_or_counted(visit, user, context):
    user.send("One")
    traffic = Traffic(context)
    inbox = visit()

    user.send("Two")
    inbox.expect_announced("New notification: Two")

    expect(inbox.badge).to_have_text("2")
    assert not {"POST /seen", "GET /counts"} & set(traffic.requests)


def test_archiving_can_be_undone_and_the_archive_can_be_emptied(visit, user, page, axe):
    user.send_all("Kept", "Done")
    inbox = visit()

    inbox.act("Kept", "Archive")
    expect(inbox.badge).to_have_text("1")
    inbox.button("Undo").click()
    inbox.expect_announced("Restored")
    expect(inbox.button("Kept Unread")).to_be_focused()
    inbox.until(lambda: user.get("/count")["unread_count"] == 2)

    inbox.act("Done", "Archive")
    inbox.show("Archived")
    expect(inbox.part("heading")).to_have_text("Archived")
    expect(inbox.titles).to_have_text(["Done"])
    assert axe(page) == []
    inbox.act("Done", "Move to inbox")
    expect(inbox.part("empty")).to_have_text("Nothing is archived")
    inbox.show("All")
    expect(inbox.part("read").locator("[part=title]")).to_have_text(["Done"])


def test_archive_read_reaches_past_the_page_and_leaves_the_unread(visit, user):
    user.send_all(*(f"n{number}" for number in range(25)))
    user.post("/read-all")
    user.send("Unread one")
    inbox = visit()

    inbox.button("Archive read").click()

    inbox.expect_announced("Archived")
    expect(inbox.titles).to_have_text(["Unread one"])
    assert len(user.titles("archived")) == 25


def test_the_snooze_times_are_in_the_users_zone_and_by_the_servers_clock(browser, visit, user):
    zone = ZoneInfo("Asia/Kathmandu")
    sent = {title: user.send(title) for title in ("In 1 hour", "Tomorrow", "Next week", "Chosen")}
    with browser.new_context(timezone_id=zone.key) as context:
        context.clock.install(time=datetime.now(UTC) + timedelta(days=3))
        start = datetime.now(zone)
        inbox = visit(tab=context.new_page())
        chosen = datetime.combine(start.date() + timedelta(days=12), time(17, 30), zone)
        for title in sent:
            inbox.act(title, "Snooze")
            menu = inbox.part("snooze-menu")
            if title == "Chosen":
                menu.get_by_label("Snooze until").fill(f"{chosen:%Y-%m-%dT%H:%M}")
            menu.get_by_role("button", name="Snooze" if title == "Chosen" else title).click()
        until = {title: snoozed_until(user, it) for title, it in sent.items()}

    # Midnight may have passed meanwhile.
    mornings = {datetime.combine(it.date(), time(9), zone) for it in (start, datetime.now(zone))}
    assert until["Tomorrow"] in {it + timedelta(days=1) for it in mornings}
    assert until["Next week"] in {it + timedelta(days=7 - it.weekday()) for it in mornings}
    assert round((until["In 1 hour"] - start) / timedelta(hours=1)) == 1
    assert until["Chosen"] == chosen


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_the_snooze_menu_keeps_its_keys_and_offers_nothing_past_the_expiry(
    visit, user, page, axe, theme
):
    user.send("Brief", expires_in=5400)  # rounded up by less than an hour
    inbox, press = visit(f'token-url="/token" theme="{theme}"'), page.keyboard.press
    menu = inbox.part("snooze-menu")

    for key in "jhe":
        press(key)
    expect(menu.get_by_role("button", name="In 1 hour")).to_be_focused()
    expect(menu.get_by_role("button", name=re.compile("In 3 hours|Next week"))).to_have_count(0)
    assert axe(page) == []
    press("ArrowDown")
    menu.get_by_label("Snooze until").fill("2020-01-01T09:00")
    press("Enter")
    expect(menu.locator("input:invalid")).to_be_focused()
    press("Escape")

    expect(menu).to_have_count(0)
    expect(inbox.button("Brief Unread")).to_be_focused()
    press("h")
    inbox.part("heading").click()
    expect(menu).to_have_count(0)
    assert user.titles() == ["Brief"]


def test_undo_puts_back_a_snooze_and_its_time(visit, user):
    later = user.send("Later")
    inbox = visit()
    inbox.act("Later", "Snooze")
    inbox.element.get_by_role("button", name="Tomorrow").click()
    until = snoozed_until(user, later)
    inbox.show("Snoozed")
    expect(inbox.part("mark")).to_have_text(re.compile(r"Snoozed until \w+ 9:00\sAM"))

    for steps in (["Archive"], ["Move to trash"], ["Snooze", "Move to inbox"]):
        for action in steps:
            inbox.act("Later", action)
        expect(inbox.part("empty")).to_have_text("Nothing is snoozed")
        with inbox.page.expect_response(re.compile(r"/snooze\?")):
            inbox.button("Undo").click()
        expect(inbox.part("unread")).to_have_count(1)
        assert (snoozed_until(user, later), user.get(f"/{later['id']}")["is_read"]) == (
            until,
            False,
        )


def test_what_wakes_comes_back_on_top_once_and_is_marked(visit, user):
    sleeper = user.send("Sleeper")
    user.send("Newer")
    inbox = visit()
    inbox.record("bellpull-notification")

    user.snooze_briefly(sleeper)

    expect(inbox.part("woken")).to_have_text("Back from snooze")
    expect(inbox.titles).to_have_text(["Sleeper", "Newer"])
    expect(inbox.button("Sleeper Unread")).to_have_accessible_description(re.compile("from snooze"))
    expect(inbox.badge).to_have_text("2")
    assert [it["notification"]["woken_from"] for it in inbox.recorded()] == [sleeper["id"]]


def test_an_applications_tabs_have_live_counts_of_more_than_is_loaded(visit, user, context, axe):
    user.send("Invoice", category="billing", type="warning")
    user.send("Quota", category="usage")
    user.send_all(*(f"n{number}" for number in range(20)))
    traffic = Traffic(context)
    inbox = visit(wait=False)
    inbox.set(tabs=TABS)
    expect(inbox.badge).to_have_text("22")
    assert "GET /counts" not in traffic.requests

    inbox.part("bell").click()
    own = inbox.part("tab").filter(has_text=re.compile("Money|Talk|Alerts"))
    expect(own).to_have_text(["Money2", "Talk", "Alerts1"])
    inbox.show("Money")
    expect(inbox.titles).to_have_text(["Quota", "Invoice"])
    expect(inbox.button("Mark all read")).to_be_disabled()
    inbox.act("Invoice", "Archive")
    user.send("Hello", category="comments")

    expect(own).to_have_text(["Money1", "Talk1", "Alerts"])
    expect(inbox.titles).to_have_text(["Quota"])
    assert axe(inbox.page) == []
    inbox.set(tabs=TABS[1:])
    expect(inbox.part("selected")).to_have_text("All")
    expect(inbox.titles.first).to_have_text("Hello")


def test_what_an_application_leaves_out_has_no_button_key_or_view(visit, user, page):
    user.send("Only")
    inbox = visit('token-url="/token" without="archive snooze trash clear"')

    for key in ("j", "e", "h", "Delete", "u", "Shift+E"):
        page.keyboard.press(key)
    inbox.expect_announced("Marked read")

    assert user.titles() == ["Only"]
    expect(inbox.part("tab")).to_have_text(["All", "Unread"])
    expect(inbox.part("actions").get_by_role("button")).to_have_count(1)
    expect(inbox.part("footer").get_by_role("button")).to_have_text(["Mark all read"])
    page.keyboard.press("?")
    expect(inbox.part("shortcuts")).to_contain_text("Undo")
    expect(inbox.part("shortcuts")).not_to_contain_text(re.compile("Archive|Snooze|trash"))
