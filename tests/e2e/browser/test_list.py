"""Working through the list: what fits in it, its keys, its links, and that it holds still."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import LIST_REQUEST


def age(page, *days):
    """Date the rows back, newest first, which no sender can."""

    def answer(route):
        response = route.fetch()
        body = response.json()
        for row, back in zip(body["notifications"], days, strict=True):
            row["created_at"] = (datetime.now(UTC) - timedelta(days=back)).isoformat()
        route.fulfill(response=response, json=body)

    page.route(LIST_REQUEST, answer)


def test_six_ordinary_rows_fit_under_two_headings(visit, user, page):
    for number in range(6):
        user.send(f"Ada mentioned you in plan {number}", body="Could you look?", actor_id="ada")
    age(page, 0, 0, 0, 1, 1, 1)
    inbox = visit()

    expect(inbox.part("day")).to_have_text(["Today", "Yesterday"])
    expect(inbox.part("item").last).to_be_in_viewport(ratio=1)


def test_older_days_have_their_weekday_or_their_date(visit, user, page):
    user.send_all("Old", "Recent")
    age(page, 3, 400)
    inbox = visit()

    expect(inbox.part("day")).to_have_text([re.compile(r"^\w+day$"), re.compile(r"^\w+ \d+, 20")])
    expect(inbox.part("time").first).to_have_text(re.compile(r"^\d+:\d\d\s[AP]M$"))


@pytest.mark.parametrize("hours", [3, -30])
@pytest.mark.parametrize("tickets", [True, False])
def test_times_go_by_the_servers_clock(visit, user, page, hours, tickets):
    page.clock.install(time=datetime.now(UTC) + timedelta(hours=hours))
    user.send("New")
    if not tickets:
        page.route("**/socket-ticket*", lambda route: route.abort())
    inbox = visit('inline token-url="/token"', wait=tickets)

    expect(inbox.part("time")).to_have_text("now")
    page.clock.fast_forward("02:10")
    expect(inbox.part("time")).to_have_text("2 minutes ago")


def test_the_list_is_one_stop_for_tab_and_remembers_its_place(visit, user, page):
    user.send_all(*(f"n{number}" for number in range(30)))
    inbox = visit()

    for key in ("Tab", "ArrowDown", "ArrowDown", "Tab"):
        page.keyboard.press(key)
    expect(inbox.button("Mark all read")).to_be_focused()
    page.keyboard.press("Shift+Tab")
    expect(inbox.button("n27 Unread")).to_be_focused()
    page.keyboard.press("ArrowRight")
    expect(inbox.row("n27").get_by_role("button", name="Mark read")).to_be_focused()


def test_single_keys_do_the_common_things_and_stay_in_the_panel(visit, user, page):
    user.send_all("Third", "Second", "First")
    inbox = visit()
    page.evaluate("window.keys = []; addEventListener('keydown', ({key}) => keys.push(key))")
    press = page.keyboard.press

    for key in "jju":
        press(key)
    expect(inbox.part("read").locator("[part=title]")).to_have_text(["Second"])
    press("k")
    page.keyboard.down("Delete")
    page.keyboard.down("Delete")  # held, so that it repeats
    expect(inbox.titles).to_have_text(["Second", "Third"])
    press("z")
    expect(inbox.button("First Unread")).to_be_focused()
    press("o")
    expect(inbox.badge).to_have_text("1")
    press("Backspace")
    assert page.evaluate("keys") == []

    inbox.show("Trash")
    expect(inbox.titles).to_have_text(["First"])
    for key in "jr":
        press(key)
    expect(inbox.part("empty")).to_be_visible()
    inbox.show("All")
    expect(inbox.titles).to_have_count(3)
    press("Shift+A")
    inbox.expect_announced("All marked read")
    assert user.get("/count").items() >= {"unread_count": 0, "total": 3}.items()


def test_the_keys_can_be_found_by_a_button_and_by_a_question_mark(visit, user, page, axe):
    user.send("One")
    inbox = visit()
    expect(inbox.button("Mark read")).to_have_attribute("title", "Mark read (U)")

    inbox.button("Keyboard shortcuts").click()
    expect(inbox.part("shortcuts")).to_contain_text("Mark read or unread")
    assert axe(page) == []
    page.keyboard.press("Escape")
    expect(inbox.button("One Unread")).to_be_focused()
    page.keyboard.press("?")
    expect(inbox.part("shortcuts")).to_be_visible()


@pytest.mark.parametrize("key", ["Tab", "Shift+Tab"])
def test_on_a_phone_the_focus_stays_in_the_panel(visit, user, page, key):
    user.send("One")
    page.set_viewport_size({"width": 375, "height": 667})
    inbox = visit()
    inbox.part("heading").click()

    for _ in range(10):
        page.keyboard.press(key)
        assert inbox.part("panel").evaluate("(panel) => panel.matches(':focus-within')")


def test_a_link_to_another_site_opens_in_a_new_tab(visit, user, site, context, page):
    elsewhere = site.url.replace("127.0.0.1", "localhost")
    user.send("Here", link=f"{site.url}/here")
    user.send("There", body="Click me", link=f"{elsewhere}/there")
    inbox = visit()
    expect(inbox.element.get_by_role("link", name="There")).to_have_accessible_description(
        re.compile("new tab")
    )

    with context.expect_page() as opened:
        inbox.row("There").locator("[part=body]").click()

    expect(opened.value).to_have_url(f"{elsewhere}/there")
    assert opened.value.evaluate("opener") is None
    expect(inbox.badge).to_have_text("1")
    inbox.row("Here").click()
    expect(page).to_have_url(f"{site.url}/here")


@pytest.mark.parametrize("rows", [2, 15])
@pytest.mark.parametrize("use", ["hover", "focus"])
def test_nothing_moves_under_the_pointer_or_the_focus(visit, user, context, rows, use):
    above = [user.send(f"n{number}") for number in range(rows)][-1]
    inbox = visit()
    target = inbox.row(f"n{rows - 2}").get_by_role("button", name="Move to trash")
    getattr(target, use)()
    place = pytest.approx(target.bounding_box(), abs=1)

    user.retract(above)
    expect(inbox.titles).to_have_count(rows - 1)
    assert target.bounding_box() == place
    user.send("Late", body="word " * 200)
    user.send("Later")
    expect(inbox.titles).to_have_count(rows + 1)
    expect(inbox.part("new")).to_have_text("2 new")
    assert target.bounding_box() == place
    context.set_offline(True)
    expect(inbox.part("banner")).to_contain_text("offline")
    assert target.bounding_box() == place

    inbox.part("heading").click()
    expect(inbox.row("Later")).to_be_in_viewport(ratio=1)
    expect(inbox.part("new")).to_be_hidden()


def test_a_resting_pointer_does_not_hold_the_list_against_the_keys(visit, user, page):
    user.send_all(*"abcdefgh")
    inbox = visit()
    top = inbox.row("h").bounding_box()
    inbox.row("c").hover()

    for key in ("j", "Delete", "Delete", "Delete"):
        page.keyboard.press(key)

    assert inbox.row("e").bounding_box() == top


def test_a_list_that_is_scrolled_keeps_its_place_and_tells_of_arrivals(visit, user, page, axe):
    user.send_all(*(f"n{number}" for number in range(18)))
    inbox = visit()
    inbox.row("n2").scroll_into_view_if_needed()
    place = pytest.approx(inbox.row("n2").bounding_box(), abs=1)

    user.send("Late")
    expect(inbox.part("new")).to_have_text("1 new")
    assert inbox.row("n2").bounding_box() == place
    assert axe(page) == []
    inbox.part("new").click()
    expect(inbox.row("Late")).to_be_in_viewport(ratio=1)


def test_a_name_in_another_script_leaves_a_made_title_in_order(visit, user):
    name, thing = "علي", "مهمة"
    user.send(
        None,
        actor_id="a",
        actor_name=name,
        action="closed",
        entity_type="issue",
        entity_title=thing,
    )
    places = visit().titles.evaluate(
        """({firstChild: text}, words) => words.map((word) => {
          const range = new Range(), start = text.data.indexOf(word);
          range.setStart(text, start);
          range.setEnd(text, start + word.length);
          return range.getBoundingClientRect().x;
        })""",
        [name, "closed", "“", thing, "”"],
    )

    assert places == sorted(places)
