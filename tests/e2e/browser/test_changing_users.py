"""However the user changes or leaves, nothing of theirs stays, and nothing of the next changes."""

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import Inbox, User


@pytest.fixture
def other(stack, user):
    other = User(stack, f"{user.id}-other")
    other.send_all("Theirs", "Theirs too")
    return other


@pytest.fixture
def sign_in(stack, context):
    # As a session's should be, it is hidden from the page, which so hears of no change to it.
    cookie = {"name": "bellpull_session", "url": stack.api_url, "httpOnly": True}
    return lambda user: context.add_cookies([cookie | {"value": user.token()}])


@pytest.fixture
def by_cookie(stack, user, page, sign_in):
    user.send_all("Mine", "Mine too")
    sign_in(user)
    page.clock.install()
    page.goto(stack.api_url)  # the one page that the cookie is always allowed from
    page.evaluate(
        """() => {
          const inbox = Object.assign(document.createElement("bellpull-inbox"), {id: "own"});
          inbox.toggleAttribute("inline");
          document.body.prepend(inbox);
        }"""
    )
    inbox = Inbox(page, "#own")
    inbox.wait_until(status="ready", connection="live")
    return inbox


def everything_in(inbox):
    return inbox.element.evaluate("(inbox) => inbox.shadowRoot.innerHTML")


def test_clear_all_after_the_cookie_has_changed_deletes_nothing(by_cookie, user, other, sign_in):
    by_cookie.button("Clear all").click()
    sign_in(other)
    with by_cookie.page.expect_response(lambda it: it.request.method == "DELETE") as answer:
        by_cookie.part("danger").click()

    assert answer.value.status == 409
    expect(by_cookie.titles).to_have_text(["Theirs too", "Theirs"])
    assert (user.get("/count")["total"], other.get("/count")["total"]) == (2, 2)

    by_cookie.wait_until(connection="live")
    user.send("Mine, later")
    other.send("Theirs, later")
    expect(by_cookie.titles).to_have_text(["Theirs, later", "Theirs too", "Theirs"])


def test_coming_back_to_the_tab_drops_the_rows_and_the_undo(by_cookie, other, sign_in):
    by_cookie.act("Mine", "Move to trash")
    expect(by_cookie.button("Undo")).to_be_visible()
    sign_in(other)
    by_cookie.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")

    expect(by_cookie.titles).to_have_text(["Theirs too", "Theirs"])
    assert "Undo" not in everything_in(by_cookie)
    assert "Mine" not in everything_in(by_cookie)


def test_a_tab_that_nobody_touches_notices_that_the_cookie_is_gone(by_cookie, context):
    context.clear_cookies()
    by_cookie.page.clock.fast_forward("05:00")

    expect(by_cookie.part("error")).to_contain_text("Sign in")
    assert "Mine" not in everything_in(by_cookie)


def test_opening_the_bell_asks_the_token_url_who_is_here(visit, site, user, other, page):
    user.send("Mine", category="private_matters")
    inbox = visit()
    inbox.button("Preferences").click()
    expect(inbox.part("preferences")).to_contain_text("Private matters")
    page.keyboard.press("Escape")
    site.make_token = other.token
    inbox.part("bell").click()

    expect(inbox.titles).to_have_text(["Theirs too", "Theirs"])
    expect(inbox.badge).to_have_text("2")
    inbox.button("Preferences").click()
    expect(inbox.part("preferences")).to_contain_text("System")
    assert "Private" not in everything_in(inbox)


@pytest.mark.parametrize(
    "answer", [{"status": 401}, {"status": 403}, {"body": "<!doctype html>Please sign in"}]
)
def test_a_token_url_with_no_session_signs_the_user_out(visit, user, page, answer):
    user.send("Mine")
    with page.expect_websocket() as opened:
        inbox = visit()
    page.route("**/token", lambda route: route.fulfill(**answer))
    with opened.value.expect_event("close"):
        page.evaluate("dispatchEvent(new Event('focus'))")

    expect(inbox.part("error")).to_contain_text("Sign in")
    expect(inbox.badge).to_have_text("")
    assert "Mine" not in everything_in(inbox)
