"""One gesture acts on one notification, by mouse, touch or keyboard."""

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import on_a_phone

TITLES = ["Third", "Second", "First"]
ACTIONS = [
    ("All", "Mark read", "POST /{}/read"),
    ("All", "Archive", "POST /{}/archive"),
    ("All", "Move to trash", "DELETE /{}"),
    ("Unread", "Mark read", "POST /{}/read"),
    ("Trash", "Restore", "POST /{}/restore"),
    ("Trash", "Delete for good", "DELETE /{}/purge"),
]


def double_click(page, place):
    page.mouse.dblclick(*place)


def double_tap(page, place):
    """The touches carry their own times, so a busy machine cannot pull them apart."""
    session = page.context.new_cdp_session(page)
    start = page.evaluate("Date.now()") / 1000
    for delay, (x, y) in ((0, place), (0.15, (place[0] + 3, place[1] - 3))):
        for kind, points in (("touchStart", [{"x": x, "y": y}]), ("touchEnd", [])):
            event = {"type": kind, "touchPoints": points, "timestamp": start + delay}
            session.send("Input.dispatchTouchEvent", event)


def changes_made(inbox, network):
    # This read waits for every change that the page has begun.
    inbox.element.evaluate("({client}) => client.getPreferences()")
    return network.changes


@pytest.mark.parametrize("gesture", [double_click, pytest.param(double_tap, marks=on_a_phone)])
@pytest.mark.parametrize(("view", "action", "request_line"), ACTIONS)
def test_a_double_click_acts_once(network, visit, user, page, gesture, view, action, request_line):
    ids = [user.send(title)["id"] for title in TITLES]
    if view == "Trash":
        user.post("/bulk-delete", notification_ids=ids)
    inbox = visit()
    inbox.show(view)
    inbox.wait_until(status="ready")

    gesture(page, inbox.place_of("First", action))

    inbox.until(lambda: network.changes)
    assert changes_made(inbox, network) == [request_line.format(ids[-1])]


def test_a_double_click_on_a_row_or_a_snooze_time_acts_once(network, visit, user, page):
    ids = [user.send(title)["id"] for title in [*"abcdef", *TITLES]]
    inbox = visit()
    inbox.show("Unread")

    inbox.row("First").locator("[part=title]").dblclick()
    page.mouse.dblclick(*inbox.place_of("Second", "Snooze"))
    inbox.element.get_by_role("button", name="In 1 hour").dblclick()

    assert changes_made(inbox, network) == [f"POST /{ids[-1]}/read", f"POST /{ids[-2]}/snooze"]


def test_the_second_click_does_not_reach_the_page_behind_the_popover(visit, user, page):
    user.send("Invoice", action_url="/invoices/7")
    inbox = visit()
    page.evaluate(
        """() => {
          window.clicks = 0;
          addEventListener("bellpull-click", (event) => event.preventDefault());
          document.addEventListener("click", () => clicks++);
        }"""
    )

    inbox.titles.dblclick()

    assert page.evaluate("clicks") == 1


def test_separate_clicks_in_one_place_each_act(visit, user, page):
    user.send_all(*TITLES)
    inbox = visit()
    place = inbox.place_of("First", "Archive")

    for _ in TITLES:
        page.mouse.click(*place)

    inbox.until(lambda: len(user.titles("archived")) == 3)


def test_a_held_enter_key_acts_once(network, visit, user, page):
    ids = [user.send(title)["id"] for title in TITLES]
    inbox = visit()
    inbox.row("First").get_by_role("button", name="Archive").focus()

    for _ in range(3):
        page.keyboard.down("Enter")

    assert changes_made(inbox, network) == [f"POST /{ids[-1]}/archive"]


@on_a_phone
@pytest.mark.parametrize("where", ["the clock", "another row", "another row's button"])
def test_a_tap_outside_the_snooze_menu_only_closes_it(network, visit, user, page, where):
    user.send("Above", action_url="/elsewhere")
    user.send("Top", action_url="/elsewhere")
    inbox = visit()
    clock = inbox.place_of("Above", "Snooze")
    page.touchscreen.tap(*clock)
    expect(inbox.part("snooze-menu")).to_be_visible()
    x, y = inbox.place_of("Top", "Archive")

    page.touchscreen.tap(*{"the clock": clock, "another row": (150, y - 25)}.get(where, (x, y)))

    expect(inbox.part("snooze-menu")).to_have_count(0)
    assert changes_made(inbox, network) == []
    expect(inbox.titles).to_have_text(["Top", "Above"])
    inbox.until(inbox.focus_is_visible)
