"""Answering a notification."""

import re

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import Hold

ANSWER = re.compile(r"/answer\?")
BUTTONS = [
    {"id": "yes", "label": "Approve", "style": "primary"},
    {"id": "no", "label": "Reject", "style": "danger"},
]


def ask(user, **first):
    return user.send("Expense", buttons=[BUTTONS[0] | first, BUTTONS[1]])


def answer_to(user, notification):
    return user.get(f"/{notification['id']}")["answer"]


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_a_button_waits_and_then_is_the_answer(visit, user, page, axe, theme):
    asked = ask(user)
    inbox = visit(f'token-url="/token" theme="{theme}"')
    inbox.record("bellpull-answer")
    hold = Hold(page, ANSWER)
    assert axe(page) == []

    for key in ("j", "ArrowRight", "Enter", "ArrowRight", "Enter", "ArrowLeft"):
        page.keyboard.press(key)
    expect(inbox.part("waiting")).to_have_text("Approve")
    expect(inbox.button("Reject")).to_be_disabled()
    hold.first().continue_()

    inbox.expect_announced("Answered: Approve")
    expect(inbox.button("Answered: Approve")).to_be_focused()
    expect(inbox.part("buttons").get_by_role("button")).to_have_count(1)
    expect(inbox.badge).to_be_hidden()
    [pressed] = inbox.recorded()
    assert (pressed["notification"]["id"], pressed["button"]) == (asked["id"], BUTTONS[0])
    assert (answer_to(user, asked), axe(page)) == ("yes", [])


def test_a_button_that_fails_leads_nowhere_and_can_be_pressed_again(visit, user, site, page):
    asked = ask(user, url="/expenses/7")
    inbox = visit()
    page.route(ANSWER, lambda route: route.abort())

    inbox.button("Approve").click()
    expect(inbox.part("failed")).to_have_text("Try again: Approve")
    expect(inbox.badge).to_have_text("1")
    assert page.url == f"{site.url}/"

    page.unroute(ANSWER)
    inbox.part("failed").click()
    expect(page).to_have_url(f"{site.url}/expenses/7")
    assert answer_to(user, asked) == "yes"


def test_a_link_to_another_site_opens_beside_the_answer(visit, user, site, context):
    elsewhere = site.url.replace("127.0.0.1", "localhost") + "/expenses/7"
    ask(user, url=elsewhere)
    inbox = visit()

    with context.expect_page() as opened:
        inbox.button("Approve").click()

    expect(opened.value).to_have_url(elsewhere)
    assert opened.value.evaluate("opener") is None
    inbox.expect_announced("Answered: Approve")


def test_a_router_can_cancel_the_link_but_not_the_answer(visit, user, site, page):
    asked = ask(user, url="/expenses/7")
    inbox = visit()
    page.evaluate("addEventListener('bellpull-answer', (event) => event.preventDefault())")

    inbox.button("Approve").click()

    inbox.expect_announced("Answered: Approve")
    assert (page.url, answer_to(user, asked)) == (f"{site.url}/", "yes")


def test_of_two_tabs_that_press_different_buttons_both_show_the_winner(visit, user, context):
    ask(user)
    loser, winner = visit(), visit(tab=context.new_page())
    hold = Hold(loser.page, ANSWER)

    loser.button("Approve").click()
    late = hold.first()
    winner.button("Reject").click()
    winner.expect_announced("Answered: Reject")
    late.continue_()

    expect(loser.part("toast")).to_have_text("Approve: Expense It already has another answer.")
    for inbox in (winner, loser):
        expect(inbox.part("buttons").get_by_role("button")).to_have_text(["Answered: Reject"])
    expect(loser.button("Expense")).to_be_focused()
