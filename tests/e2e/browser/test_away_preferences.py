"""The preferences for mail, which are a module of their own."""

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.host_site import POLICY
from tests.e2e.stack import eventually

WITH_MAIL = 'token-url="/token" email'


@pytest.fixture
def allowed(site):
    site.policy = POLICY.replace("/bellpull.js", "/bellpull.js {api_url}/bellpull-away.js")


@pytest.mark.usefixtures("allowed")
def test_a_digest_and_quiet_hours_are_saved_in_the_browsers_own_zone(visit, user, page, axe):
    def expect_saved(**fields):
        eventually(
            lambda: page.wait_for_timeout(25) or user.get("/preferences").items() >= fields.items()
        )

    zone = {"timezoneId": "America/New_York"}
    page.context.new_cdp_session(page).send("Emulation.setTimezoneOverride", zone)
    user.send("Invoice", category="<b>billing")
    inbox = visit(WITH_MAIL)
    field = inbox.element.get_by_label
    inbox.button("Preferences").click()

    field("Email what’s unread").select_option("Once a day")
    expect_saved(email_frequency="daily", time_zone="America/New_York")
    expect(field("Push to this device")).to_have_count(0)
    field("Send it at").fill("17:30")
    page.get_by_role("switch", name="Quiet hours").press("Space")
    field("Until", exact=True).fill("22:00")
    field("Time zone").focus()
    expect(inbox.part("note")).to_contain_text("two different times")
    expect_saved(digest_time="17:30", quiet_hours={"from": "22:00", "to": "07:00"})

    field("Time zone").select_option("UTC")
    field("<b>billing by email").uncheck()
    expect_saved(time_zone="UTC", no_email_categories=["<b>billing"])
    for theme in ("light", "dark"):
        inbox.element.evaluate("(inbox, it) => inbox.setAttribute('theme', it)", theme)
        assert axe(page) == []

    field("From", exact=True).fill("21:15")
    inbox.button("Use this device’s zone, America/New York").click()
    expect(field("Time zone")).to_be_focused()
    expect(inbox.part("note")).to_be_empty()
    expect_saved(time_zone="America/New_York", quiet_hours={"from": "21:15", "to": "22:00"})

    inbox.set(strings={"quietHours": "Ruhezeit"})
    inbox.button("Preferences").click()
    expect(field("From", exact=True)).to_have_value("21:15")
    page.get_by_role("switch", name="Ruhezeit").uncheck()
    expect_saved(quiet_hours=None)

    page.route("**/preferences?*", lambda route: route.abort())
    field("Email what’s unread").select_option("Never")
    expect(inbox.part("toast")).to_contain_text("Couldn’t save")
    expect(field("Email what’s unread")).to_have_value("daily")


@pytest.mark.usefixtures("allowed")
def test_the_module_is_loaded_only_on_request_and_can_be_tried_again(visit, page):
    refused = []
    page.route("**/bellpull-away.js*", lambda route: refused.append(route) or route.abort())
    inbox = visit()
    inbox.button("Preferences").click()
    expect(inbox.part("switch")).to_have_count(1)
    assert refused == []

    inbox.element.evaluate("(inbox) => inbox.toggleAttribute('email')")
    inbox.button("Preferences").click()
    expect(inbox.part("preferences")).to_contain_text("Couldn’t load")
    page.unroute("**/bellpull-away.js*")
    inbox.button("Try again").click()

    expect(inbox.element.get_by_label("Email what’s unread")).to_have_value("unread")
