"""The focus is always on something that can be seen."""

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.network import Fault

EMPTY_SHARE = """({shadowRoot: root}) => {
  const view = root.querySelector("[role=tabpanel]").getBoundingClientRect();
  const first = root.querySelector("[part=day]").getBoundingClientRect();
  const last = [...root.querySelectorAll("li")].at(-1).getBoundingClientRect();
  return (Math.max(0, first.top - view.top) + Math.max(0, view.bottom - last.bottom)) / view.height;
}"""


@pytest.fixture
def twenty(user):
    return [user.send(f"n{number}", body="A second line")["id"] for number in range(20)]


@pytest.mark.usefixtures("twenty")
def test_working_up_from_the_end_keeps_the_focused_row_in_view(visit, page):
    inbox = visit()
    for key in ("j", "End"):
        page.keyboard.press(key)

    for number in range(1, 8):
        page.keyboard.press("e")
        expect(inbox.button(f"n{number} Unread")).to_be_focused()
        expect(inbox.row(f"n{number}")).to_be_in_viewport(ratio=0.95)
        assert inbox.element.evaluate(EMPTY_SHARE) < 0.05


@pytest.mark.usefixtures("twenty")
def test_working_up_from_the_end_by_mouse_leaves_no_large_empty_area(visit):
    inbox = visit()

    for number in range(7):
        inbox.act(f"n{number}", "Archive")
        assert inbox.element.evaluate(EMPTY_SHARE) < 0.4


@pytest.mark.parametrize("gone", ["above", "below"])
def test_rows_that_another_tab_removes_leave_no_large_empty_area(visit, user, page, twenty, gone):
    inbox = visit()
    steps, ids = (5, twenty[15:]) if gone == "above" else (12, twenty[:7])
    for _ in range(steps + 1):
        page.keyboard.press("j")
    inbox.row(f"n{19 - steps}").evaluate("(row, top) => row.scrollIntoView(top)", gone == "below")

    user.post("/bulk-archive", notification_ids=ids)

    expect(inbox.titles).to_have_count(20 - len(ids))
    assert inbox.element.evaluate(EMPTY_SHARE) < 0.4
    expect(inbox.button(f"n{19 - steps} Unread")).to_be_in_viewport(ratio=1)


@pytest.mark.usefixtures("twenty")
def test_a_key_first_brings_back_a_row_that_was_scrolled_out_of_sight(visit, user, page):
    inbox = visit()
    page.keyboard.press("j")
    inbox.row("n0").scroll_into_view_if_needed()

    page.keyboard.press("e")
    expect(inbox.row("n19")).to_be_in_viewport(ratio=0.95)
    expect(inbox.titles).to_have_count(20)
    page.keyboard.press("e")
    inbox.until(lambda: user.titles("archived") == ["n19"])


def test_when_a_change_fails_the_focus_returns_from_undo_to_the_list(network, visit, user):
    user.send_all("Other", "Failing")
    inbox = visit()
    network.flowing.clear()
    inbox.act("Failing", "Archive")
    inbox.button("Undo").focus()

    network.fail_changes(Fault.UNAVAILABLE)
    network.flowing.set()

    expect(inbox.button("Undo")).to_have_count(0)
    expect(inbox.part("list").locator(":focus")).to_be_visible()
    inbox.button("Dismiss").press("Enter")
    expect(inbox.part("list").locator(":focus")).to_be_visible()


@pytest.mark.usefixtures("twenty")
def test_a_failure_that_covers_the_clicked_row_takes_the_focus_off_it(network, visit, page):
    inbox = visit()
    network.flowing.clear()
    for title in ("n16", "n15", "n14"):
        inbox.act(title, "Mark read")

    network.fail_changes(Fault.UNAVAILABLE)
    network.flowing.set()

    expect(inbox.part("failure").locator("strong")).to_have_count(3)
    expect(inbox.row("n14")).not_to_be_in_viewport()
    expect(page.get_by_role("tabpanel")).to_be_focused()


def test_a_button_that_was_clicked_stays_visible_while_it_has_the_focus(visit, user, page):
    user.send("Invoice")
    inbox = visit()

    inbox.act("Invoice", "Mark read")
    page.mouse.move(900, 600)

    assert inbox.focus_is_visible()


def test_the_focus_stays_in_an_inline_inbox_that_is_rebuilt(visit, user):
    user.send("Invoice")
    inbox = visit('inline token-url="/token"')
    inbox.button("Invoice Unread").focus()

    inbox.set(strings={"title": "Rebuilt"})

    expect(inbox.part("heading")).to_have_text("Rebuilt")
    expect(inbox.button("Invoice Unread")).to_be_focused()
