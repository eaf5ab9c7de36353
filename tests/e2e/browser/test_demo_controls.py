"""The demo's buttons, its user switch and its toasts checkbox."""

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.demo_page import DemoPage
from tests.e2e.browser.driving import Hold, Inbox


@pytest.fixture
def demo(stack, user, page):
    return DemoPage(page).open(stack, user.id, f"org_{user.id}")


def click_twice(button):
    """Two first clicks in quick succession, which is how some touch screens report a double tap."""
    button.hover()
    for _ in range(2):
        button.page.mouse.down()
        button.page.mouse.up()


def hold_enter(button):
    button.focus()
    for _ in range(3):
        button.page.keyboard.down("Enter")
    button.page.keyboard.up("Enter")


def double_click(button):
    button.dblclick()


def record_requests(page, method, path):
    made = []
    page.on("request", lambda it: it.method == method and path in it.url and made.append(it))
    return made


@pytest.mark.parametrize("gesture", [double_click, click_twice, hold_enter])
def test_one_gesture_sends_one_broadcast(demo, gesture):
    sent = record_requests(demo.page, "POST", "/broadcast")

    gesture(demo.button("Broadcast"))

    expect(demo.output("broadcast")).to_contain_text("Delivered")
    assert len(sent) == 1


@pytest.mark.parametrize("gesture", [double_click, click_twice])
def test_one_gesture_presses_any_button_once(demo, gesture):
    # Count the clicks that reach the buttons, and keep them from starting anything.
    demo.page.locator(".controls").evaluate(
        """(controls) => controls.addEventListener("click", (event) => {
          (window.pressed ??= []).push(event.target.textContent);
          event.preventDefault();
          event.stopPropagation();
        }, {capture: true})"""
    )
    buttons = demo.page.locator(".controls button")

    for button in buttons.all():
        demo.page.locator("h1").click()
        gesture(button)

    assert demo.page.evaluate("pressed") == buttons.all_text_contents()


def test_the_second_click_does_not_reach_the_dialog_that_the_first_opened(demo):
    demo.page.locator("#approvers").evaluate(
        "(dialog) => dialog.addEventListener('click', () => (window.reached = true))"
    )

    demo.button("Three approvers").dblclick()

    expect(demo.output("stories")).to_have_text("One send, three inboxes.")
    assert not demo.page.evaluate("window.reached")


def test_a_later_click_sends_again(demo):
    for count in (1, 2):
        demo.button("Send").click()
        expect(demo.inbox.titles).to_have_count(count)
        demo.page.wait_for_timeout(600)


def test_each_broadcast_can_be_withdrawn_even_after_a_reload(demo, axe):
    for title in ("<b>First</b>", "Second"):
        demo.broadcast(title)
    demo.page.reload()
    expect(demo.inbox.titles).to_have_text(["Second", "<b>First</b>"])
    assert axe(demo.page) == []
    withdrawals = record_requests(demo.page, "DELETE", "/broadcast/")
    sent = demo.page.locator("#broadcast li")

    sent.filter(has_text="<b>First</b>").get_by_role("button", name="Withdraw").dblclick()

    expect(demo.output("broadcast")).to_contain_text("Withdrawn")
    expect(demo.inbox.titles).to_have_text(["Second"])
    expect(sent).to_have_text(["SecondWithdraw"])
    assert len(withdrawals) == 1


def test_nothing_of_the_earlier_user_stays_after_a_switch(demo, user):
    first_note = demo.note.text_content()
    demo.page.goto(f"{demo.page.url}&opened=/private")
    demo.broadcast("News")
    demo.inbox.element.get_by_role("link", name="News").first.click()
    expect(demo.note).to_contain_text("Your router would now open")
    demo.page.get_by_label("Link", exact=True).fill("not a link")
    demo.button("Send").click()
    expect(demo.output("send")).to_contain_text("action_url")

    demo.user_switch.select_option("teammate")

    expect(demo.note).to_have_text(first_note)
    expect(demo.page.locator(".controls output")).to_have_text(["", "", ""])
    expect(demo.button("Withdraw")).to_have_count(0)
    expect(demo.opened).to_be_hidden()
    assert "private" not in demo.page.url + demo.page.content()
    demo.user_switch.select_option(user.id)
    expect(demo.button("Withdraw")).to_have_count(1)


@pytest.mark.parametrize("fails", [False, True])
def test_a_story_that_ends_after_a_switch_shows_no_result(demo, fails):
    hold = Hold(demo.page, "**/demo/send")
    demo.button("Approval").click()
    request = hold.first()
    demo.user_switch.select_option("teammate")

    with demo.page.expect_request_finished(lambda it: it.url.endswith("/demo/send")):
        request.fulfill(status=502 if fails else 200, json={})

    demo.page.wait_for_timeout(300)
    assert demo.output("stories").text_content() == ""


def test_a_story_stays_with_the_user_who_started_it(demo, user):
    hold = Hold(demo.page, "**/demo/members")
    demo.button("While you’re away").click()
    request = hold.first()
    demo.user_switch.select_option("teammate")

    with demo.page.expect_request("**/demo/send") as sent:
        request.continue_()

    assert sent.value.post_data_json["user_id"] == user.id


def test_the_checkbox_toggles_toasts_on_the_bell_of_any_user(demo):
    checkbox = demo.page.get_by_role("form", name="Send a notification").get_by_label("Show toasts")
    bell = Inbox(demo.page, "#bell bellpull-inbox").element
    expect(checkbox).not_to_be_checked()
    expect(bell).not_to_have_attribute("toasts", "")

    checkbox.check()
    expect(bell).to_have_attribute("toasts", "")
    demo.user_switch.select_option("teammate")
    expect(bell).to_have_attribute("toasts", "")
    expect(demo.inbox.element).not_to_have_attribute("toasts", "")

    checkbox.uncheck()
    expect(bell).not_to_have_attribute("toasts", "")
