"""A change that was shown as done reaches the server, or the user is told which one did not."""

import re
import time

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import stop_clock
from tests.e2e.browser.network import Fault

FAILED = "Couldn’t save that change."
UNREACHABLE = f"{FAILED} The server couldn’t be reached."


@pytest.fixture
def leave(site, page):
    """Go to a page that has no inbox."""
    site.files["/away"] = ("text/html", "<title>Away</title>")
    return lambda: page.goto(f"{site.url}/away")


def skip_the_wait_for_late_requests(page, left_at):
    """The client gives an earlier page's requests 10 seconds to arrive. Advance to their end.

    A longer jump, or one while the client is checking a change, would time that check out.
    """
    page.clock.fast_forward(max(0, round((left_at + 10 - time.monotonic()) * 1000)))


def stored(page):
    return page.evaluate("JSON.stringify({...localStorage})")


@pytest.mark.usefixtures("leave")
def test_five_slow_archives_and_a_read_are_sent_though_the_page_is_left(network, visit, user, page):
    link = user.send("Link", action_url="/away")
    user.send_all(*"abcde")
    inbox = visit()
    network.latency = lambda: 0.5

    for title in "edcba":
        inbox.act(title, "Archive")
        page.wait_for_timeout(250)
    inbox.titles.click()
    expect(page).to_have_title("Away")

    inbox.until(lambda: user.titles("archived") == list("edcba"))
    inbox.until(lambda: user.get(f"/{link['id']}")["is_read"])


def test_changes_that_wait_behind_hanging_ones_are_sent_when_the_tab_closes(
    network, visit, user, page, context
):
    user.send_all(*"abcdef")
    inbox, other = visit(), context.new_page()
    network.flowing.clear()
    for key in "jeeeeee":
        page.keyboard.press(key)
    expect(inbox.part("empty")).to_be_visible()

    page.close(run_before_unload=True)
    inbox.page = other
    inbox.until(page.is_closed)
    network.flowing.set()

    inbox.until(lambda: len(user.titles("archived")) == 6)


def test_the_next_page_sends_what_was_lost_on_leaving(network, visit, leave, user, page):
    user.send_all("Undone", "Secret")
    page.clock.install()
    inbox = visit()
    network.flowing.clear()
    network.fail_changes(Fault.LOSE_REQUEST)
    for key in "jeezu":
        page.keyboard.press(key)
    left_at = time.monotonic()
    leave()
    network.flowing.set()
    inbox.until(lambda: len(network.changes) >= 4 and not network.unfinished)
    assert "/archive" in stored(page)
    assert "Secret" not in stored(page)

    network.fail_changes(None)
    inbox = visit()
    inbox.until(lambda: user.titles("archived"))
    skip_the_wait_for_late_requests(page, left_at)
    inbox.element.evaluate("({client}) => client.getPreferences()")

    assert (user.titles("archived"), user.titles()) == (["Secret"], ["Undone"])
    expect(inbox.part("read").locator("[part=title]")).to_have_text(["Undone"])
    expect(inbox.part("toast")).to_be_hidden()
    assert stored(page) == "{}"


def test_the_next_page_repairs_an_undo_that_overtook_its_change(network, visit, user, page):
    user.send("Undone")
    inbox = visit()
    delays = [4]
    network.latency = lambda: delays.pop() if delays else 0
    page.keyboard.press("j")
    page.keyboard.press("Delete")
    inbox.until(lambda: not delays)
    page.keyboard.press("z")

    page.reload()

    inbox.until(lambda: user.titles("trash"))
    inbox.until(lambda: user.titles() == ["Undone"])


def test_the_next_page_does_not_report_a_change_that_was_only_slow(network, visit, user):
    user.post(f"/{user.send('Read')['id']}/read")
    inbox = visit()
    network.latency = lambda: 4
    inbox.button("Archive read").click()

    visit().element.evaluate("({client}) => client.getPreferences()")

    assert user.titles("archived") == ["Read"]
    expect(inbox.part("failure")).to_have_count(0)


def test_the_next_page_does_not_undo_what_was_done_elsewhere_since(
    network, visit, leave, user, page
):
    sent = user.send("Back again")
    inbox = visit()
    network.flowing.clear()
    inbox.act("Back again", "Archive")
    leave()
    network.flowing.set()
    inbox.until(lambda: user.titles("archived"))
    user.post(f"/{sent['id']}/unarchive")
    assert "/archive" in stored(page)

    visit().element.evaluate("({client}) => client.getPreferences()")

    assert (user.titles(), len(network.changes)) == (["Back again"], 1)


def test_the_next_page_reports_what_it_cannot_save(network, visit, leave, user, page):
    user.send_all("Kept", "Invoice")
    page.clock.install()
    inbox = visit()
    network.flowing.clear()
    network.fail_changes(Fault.LOSE_REQUEST)
    inbox.act("Invoice", "Archive")
    inbox.button("Clear all").click()
    inbox.part("danger").click()
    left_at = time.monotonic()
    leave()
    network.flowing.set()
    inbox.until(lambda: len(network.changes) >= 2 and not network.unfinished)

    lost = len(network.changes)
    inbox = visit(wait=False)
    inbox.until(lambda: len(network.changes) > lost)  # it has checked the archive, and resent it
    skip_the_wait_for_late_requests(page, left_at)

    expect(inbox.part("failure").locator("strong")).to_have_count(2)
    expect(inbox.part("failure")).to_contain_text(f"Archive: Invoice {UNREACHABLE}")
    expect(inbox.part("failure")).to_contain_text(f"Clear all {UNREACHABLE}")
    assert user.titles() == ["Invoice", "Kept"]


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_a_failure_is_shown_though_the_bell_was_closed(network, visit, user, page, axe, theme):
    user.send("<b>Invoice")
    inbox = visit(f'token-url="/token" theme="{theme}"')
    network.flowing.clear()
    inbox.act("<b>Invoice", "Archive")
    page.keyboard.press("Escape")

    network.fail_changes(Fault.LOSE_REQUEST)
    network.flowing.set()

    expect(inbox.part("toast")).to_be_in_viewport(ratio=1)
    expect(inbox.part("toast")).to_have_text(f"Archive: <b>Invoice {UNREACHABLE}")
    expect(inbox.part("bell")).to_be_focused()
    assert axe(page) == []

    inbox.set(strings={"title": "Rebuilt"}, open=True)
    expect(inbox.part("panel").locator("[part=failure]")).to_be_visible()
    inbox.button("Dismiss").click()
    expect(inbox.part("toast")).to_be_hidden()


def test_a_failure_outlasts_later_changes_until_it_is_put_right(network, visit, user):
    user.send_all("Fine", "Failing")
    inbox = visit()
    network.fail_changes(Fault.UNAVAILABLE)
    inbox.act("Failing", "Archive")
    expect(inbox.part("failure")).to_contain_text("The server had a problem.")

    network.fail_changes(None)
    inbox.act("Fine", "Archive")
    inbox.until(lambda: user.titles("archived"))
    expect(inbox.part("failure")).to_contain_text("Archive: Failing")
    inbox.act("Failing", "Archive")
    expect(inbox.part("failure")).to_have_count(0)


@pytest.mark.parametrize("has_socket", [True, False])
def test_a_lost_response_is_no_failure(network, visit, user, page, has_socket):
    user.send("Purged")
    user.send("Expense", buttons=[{"id": "yes", "label": "Approve"}])
    if not has_socket:
        page.route("**/socket-ticket*", lambda route: route.abort())
    inbox = visit('inline token-url="/token"', wait=has_socket)
    inbox.record("bellpull-error")
    network.fail_changes(Fault.LOSE_RESPONSE)

    inbox.button("Approve").click()
    inbox.expect_announced("Answered: Approve")
    inbox.act("Purged", "Move to trash")
    inbox.until(lambda: user.titles("trash"))
    inbox.show("Trash")
    inbox.act("Purged", "Delete for good")
    inbox.expect_announced("Deleted for good")
    inbox.button("Preferences").click()
    inbox.element.get_by_role("switch", name="System").uncheck()

    expect(inbox.part("save-status")).to_have_text("Saved")
    expect(inbox.element.get_by_role("switch", name="System")).not_to_be_checked()
    assert inbox.recorded() == []


def test_an_outcome_that_cannot_be_found_out_is_not_called_a_certain_failure(network, visit, user):
    user.send("Invoice")
    inbox = visit()
    network.fault = lambda method, _: None if method == "OPTIONS" else Fault.LOSE_REQUEST

    inbox.act("Invoice", "Archive")

    expect(inbox.part("failure")).to_contain_text(f"{UNREACHABLE} It may still have been saved.")


def test_offline_a_change_fails_for_certain(visit, user, context):
    user.send("Invoice")
    inbox = visit()
    context.set_offline(True)

    inbox.act("Invoice", "Archive")

    expect(inbox.part("failure")).to_have_text(f"Archive: Invoice {UNREACHABLE}")


def test_a_change_that_hangs_is_soon_shown_as_unsaved(network, visit, user, page):
    user.send("Invoice")
    page.clock.install()
    inbox = visit()
    stop_clock(page)
    network.flowing.clear()
    inbox.act("Invoice", "Archive")

    page.clock.run_for(3000)

    expect(inbox.part("unsaved")).to_have_text(re.compile("aren’t saved yet"))
    page.clock.resume()
    page.keyboard.press("Escape")
    expect(inbox.part("panel")).to_be_hidden()
    expect(inbox.part("unsaved")).to_be_in_viewport(ratio=1)
    network.flowing.set()
    expect(inbox.part("toast")).to_be_hidden()
    assert user.titles("archived") == ["Invoice"]


def test_a_session_that_has_ended_is_named_without_the_title(visit, user, page):
    user.send("Private")
    inbox = visit()
    page.route("**/token", lambda route: route.fulfill(status=401))
    headers = {"Access-Control-Allow-Origin": "*"}
    page.route("**/archive?*", lambda route: route.fulfill(status=401, headers=headers, json={}))

    inbox.act("Private", "Archive")

    expect(inbox.part("failure")).to_have_text(f"{FAILED} You were signed out.")
    assert "Private" not in inbox.element.evaluate("(inbox) => inbox.shadowRoot.innerHTML")
