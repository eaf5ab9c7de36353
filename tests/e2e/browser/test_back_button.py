"""On a phone the inbox fills the screen, so Back closes it and does nothing else."""

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import on_a_phone

pytestmark = on_a_phone


@pytest.fixture
def inbox(visit, site, user, page):
    """An open inbox, on the page after /earlier."""
    user.send("Invoice", action_url="/invoices/7")
    site.files["/earlier"] = ("text/html", "<title>Earlier</title>")
    page.goto(f"{site.url}/earlier")
    return visit()


def back(page):
    page.evaluate("history.back()")


def test_back_closes_the_inbox_and_then_leaves_the_page(inbox, site, page):
    back(page)
    expect(inbox.part("bell")).to_have_attribute("aria-expanded", "false")
    expect(inbox.part("bell")).to_be_focused()
    assert page.url == f"{site.url}/"

    back(page)
    expect(page).to_have_title("Earlier")


def test_after_a_reload_it_is_open_again_and_back_closes_it(inbox, page):
    page.reload()
    expect(inbox.titles).to_be_visible()

    back(page)

    expect(inbox.part("panel")).to_be_hidden()


def test_closing_it_any_other_way_leaves_no_step_in_the_history(inbox, page):
    inbox.button("Close").press("Enter")
    for key in ("Enter", "Escape", "Enter"):
        page.keyboard.press(key)
    expect(inbox.part("selected")).to_be_focused()
    page.keyboard.press("Escape")
    page.wait_for_function("() => !history.state")

    back(page)
    expect(page).to_have_title("Earlier")


def test_a_link_is_followed_and_back_returns_to_the_page_once(inbox, site, page):
    inbox.titles.tap()
    expect(page).to_have_url(f"{site.url}/invoices/7")

    page.go_back()
    expect(page).to_have_url(f"{site.url}/")
    page.go_back()
    expect(page).to_have_title("Earlier")


def test_a_router_keeps_its_state_and_its_navigation(inbox, site, page):
    back(page)
    expect(inbox.part("panel")).to_be_hidden()
    page.evaluate(
        """() => {
          history.replaceState({position: 1}, "");
          addEventListener("bellpull-click", (event) => {
            event.preventDefault();
            setTimeout(() => history.pushState({...history.state}, "", "/routed"), 100);
          });
        }"""
    )
    inbox.part("bell").press("Enter")
    assert page.evaluate("history.state.position") == 1

    inbox.titles.tap()
    expect(page).to_have_url(f"{site.url}/routed")
    expect(inbox.part("panel")).to_be_hidden()

    back(page)
    expect(inbox.part("panel")).to_be_visible()
    assert page.url == f"{site.url}/"
