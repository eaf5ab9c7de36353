"""A save changes only what the user changed, and the pane says what is true."""

from importlib.resources import files

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import stop_clock
from tests.e2e.browser.host_site import POLICY

WITH_EMAIL = 'token-url="/token" email'


@pytest.fixture
def pane(visit, site):
    site.policy = POLICY.replace("/bellpull.js", "/bellpull.js {api_url}/bellpull-away.js")

    def pane(attributes=WITH_EMAIL, **options):
        inbox = visit(attributes, **options)
        inbox.button("Preferences").click()
        expect(switch(inbox, "Quiet hours")).to_be_visible()
        return inbox

    return pane


def switch(inbox, name):
    return inbox.element.get_by_role("switch", name=name, exact=True)


def prefer(user, **changes):
    user.stack.inbox(user.token(), "PATCH", "/preferences", json=changes)


def expect_saved(inbox, user, **fields):
    inbox.until(lambda: user.get("/preferences").items() >= fields.items())


@pytest.mark.parametrize(
    ("name", "switches"),
    [("muted_types", ["A", "B"]), ("no_email_categories", ["A by email", "B by email"])],
)
def test_two_tabs_keep_each_others_changes_and_catch_up(pane, user, context, name, switches):
    for it in "ab":
        user.send("Hello", **{"type" if name == "muted_types" else "category": it})
    # With the clock stopped, a pane cannot catch up by polling.
    context.clock.install()
    tabs = [pane(), pane(tab=context.new_page())]
    stop_clock(tabs[0].page)

    for tab, label in zip(tabs, switches, strict=True):
        switch(tab, label).uncheck()

    tabs[0].until(lambda: sorted(user.get("/preferences")[name]) == ["a", "b"])
    for tab in tabs:
        for label in switches:
            expect(switch(tab, label)).not_to_be_checked()


def test_an_open_pane_catches_up_with_another_device(pane, user, page):
    user.send("Hello", type="a")
    page.clock.install()
    inbox = pane()

    prefer(user, muted_types=["unknown here"], email_frequency="weekly")
    switch(inbox, "A").uncheck()
    expect_saved(inbox, user, muted_types=["unknown here", "a"], email_frequency="weekly")
    expect(inbox.part("save-status")).to_have_text("Saved")
    prefer(user, muted_types=["newer"])
    page.clock.fast_forward(15_000)

    expect(switch(inbox, "Newer")).not_to_be_checked()
    expect(switch(inbox, "A")).to_be_checked()
    inbox.until(inbox.focus_is_visible)


def test_a_digest_time_is_saved_though_the_page_is_reloaded_at_once(pane, user, page):
    prefer(user, email_frequency="daily")
    page.clock.install()
    inbox = pane(f"{WITH_EMAIL} inline")
    stop_clock(page)

    inbox.element.get_by_label("Send it at").fill("17:30")
    page.clock.run_for(400)
    page.reload()

    expect_saved(inbox, user, digest_time="17:30")


def test_a_digest_time_is_saved_when_the_user_switches_to_another_app(pane, user, page):
    prefer(user, email_frequency="daily")
    page.clock.install()
    inbox = pane()
    stop_clock(page)

    inbox.element.get_by_label("Send it at").fill("17:30")
    page.evaluate("document.dispatchEvent(new Event('visibilitychange', {bubbles: true}))")

    expect_saved(inbox, user, digest_time="17:30")


def test_editing_one_quiet_time_keeps_the_other_from_another_device(pane, user, page):
    prefer(user, quiet_hours={"from": "22:00", "to": "07:00"})
    page.clock.install()
    inbox = pane()
    stop_clock(page)
    prefer(user, quiet_hours={"from": "21:30", "to": "07:00"})

    inbox.element.get_by_label("Until", exact=True).fill("06:15")
    expect(inbox.element.get_by_label("From", exact=True)).to_have_value("21:30")
    page.clock.run_for(1000)

    expect_saved(inbox, user, quiet_hours={"from": "21:30", "to": "06:15"})


def test_the_pane_shows_when_a_change_is_saved(network, pane, user):
    prefer(user, email_frequency="daily")
    inbox = pane()
    status = inbox.part("save-status")
    expect(status).to_be_empty()
    network.flowing.clear()

    inbox.element.get_by_label("Send it at").fill("17:30")
    expect(status).to_have_text("Saving…")
    network.flowing.set()

    expect(status).to_have_text("Saved")
    assert user.get("/preferences")["digest_time"] == "17:30"


def test_a_half_typed_time_is_named_and_put_back(pane, user, page):
    prefer(user, email_frequency="daily")
    inbox = pane()
    field = inbox.element.get_by_label("Send it at")

    field.press("Backspace")
    inbox.part("heading").click()

    expect(inbox.part("failure")).to_have_text(
        "Send it at Couldn’t save that change. The time is incomplete."
    )
    expect(field).to_have_value("08:00")


def test_a_51st_muted_type_is_named_with_its_cause(pane, user):
    prefer(user, muted_types=[f"t{number}" for number in range(50)])
    user.send("Hello", type="one_more")
    inbox = pane()

    switch(inbox, "One more").click()

    expect(inbox.part("toast")).to_have_text(
        "One more Couldn’t save that change. You can switch off at most 50."
    )
    expect(switch(inbox, "One more")).to_be_checked()


@pytest.mark.profile(timezone_id="America/New_York")
def test_a_zone_that_was_chosen_stays(pane, user):
    inbox = pane()
    field = inbox.element.get_by_label
    field("Email what’s unread").select_option("Once a day")
    expect(field("Time zone")).to_have_value("America/New_York")
    field("Time zone").select_option("UTC")
    expect_saved(inbox, user, time_zone="UTC")
    field("Email what’s unread").select_option("Never")
    expect_saved(inbox, user, email_frequency="never")

    pane()
    field("Email what’s unread").select_option("Once a day")

    expect_saved(inbox, user, email_frequency="daily")
    assert user.get("/preferences")["time_zone"] == "UTC"
    expect(field("Time zone")).to_have_value("UTC")


@pytest.mark.profile(timezone_id="Europe/Kyiv")
@pytest.mark.parametrize("saved", ["Europe/Kyiv", "Europe/Kiev"])
def test_each_zone_is_listed_once_by_its_current_name(pane, user, saved):
    prefer(user, email_frequency="daily", time_zone=saved)
    inbox = pane()
    picker = inbox.element.get_by_label("Time zone")

    listed = picker.evaluate("({options}) => [...options].map(({value}) => value)")

    table = (files("tzdata") / "zoneinfo/zone.tab").read_text("utf-8").splitlines()
    current = {line.split("\t")[2] for line in table if not line.startswith("#")}
    assert set(listed) - current == {"UTC"}
    assert len(listed) == len(set(listed)) > 400
    expect(picker).to_have_value("Europe/Kyiv")
    expect(inbox.element.get_by_role("button", name="Use this device’s zone")).to_have_count(0)


def test_every_hint_is_true_and_no_two_switches_look_alike(pane, stack, user):
    topics = [f"{user.id}doc-7", f"{user.id}doc_7"]
    for topic in topics:
        stack.command("topics", "subscribe", topic, user.id)
    for kind in ("a-b", "a_b", "c_d"):
        user.send("Hello", type=kind)
    inbox = pane()
    group = inbox.element.get_by_role

    expect(switch(inbox, "Quiet hours")).to_have_accessible_description(
        "Email and push wait until they end, except for anything critical and for emailed "
        "announcements."
    )
    types, topic_group = group("group", name="Types"), group("group", name="Topics")
    assert types.locator("p").inner_text().endswith("already read unless it’s critical.")
    expect(topic_group.locator("p")).to_be_visible()
    expect(topic_group.locator("p")).to_contain_text("no longer reaches you")
    assert sorted(topic_group.locator("label").all_inner_texts()) == topics
    assert sorted(types.locator("label").all_inner_texts()) == ["C d", "a-b", "a_b"]
