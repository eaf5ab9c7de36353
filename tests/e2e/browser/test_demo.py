import re

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import Inbox
from tests.e2e.stack import eventually


@pytest.fixture
def tell(stack, user, page):
    """Start one of the demo's stories, and give the inbox in which it plays."""

    def tell(story):
        page.goto(f"{stack.api_url}/?user={user.id}")
        inbox = Inbox(page, "#inline bellpull-inbox")
        inbox.wait_until(status="ready", connection="live")
        page.get_by_role("button", name=story).press("Enter")
        return inbox

    return tell


def test_the_demo_sends_to_one_user_and_switches_to_another(stack, user, page, axe):
    page.goto(f"{stack.api_url}/?user={user.id}")
    inbox = Inbox(page, "#inline bellpull-inbox")
    form = page.get_by_role("form", name="Send a notification")

    form.get_by_label("Title").fill(f"For {user.id}")
    form.get_by_role("button", name="Send", exact=True).click()
    expect(inbox.titles).to_have_text([f"For {user.id}"])
    expect(Inbox(page, "#bell bellpull-inbox").badge).to_have_text("1")
    assert axe(page) == []

    form.get_by_label("Link").fill("javascript:alert(1)")
    form.get_by_role("button", name="Send", exact=True).click()
    expect(form.get_by_role("status")).to_contain_text("action_url")

    page.get_by_label("Signed in as").select_option("teammate")
    inbox.wait_until(status="ready")
    expect(inbox.row(f"For {user.id}")).to_have_count(0)


def test_the_demo_broadcasts_and_shows_the_mail(stack, user, page):
    title = f"News for {user.id}"
    page.goto(f"{stack.api_url}/?user={user.id}&org=org_{user.id}")
    form = page.get_by_role("form", name="Broadcast")

    form.get_by_label("Title").fill(title)
    form.get_by_role("button", name="Broadcast").click()

    expect(Inbox(page, "#inline bellpull-inbox").row(title)).to_be_visible()
    expect(page.locator("summary", has_text=title).filter(has_text="demo@")).to_be_visible()


def test_the_comments_gather_into_one_row(tell, page, axe):
    inbox = tell("Comments")

    expect(inbox.part("group")).to_have_text("5")
    expect(inbox.titles).to_have_text([re.compile("^Katherine Johnson, Alan Turing and 2 others")])
    expect(inbox.part("face")).to_have_text(["KJ", "AT", "AL"])
    expect(Inbox(page, "#bell bellpull-inbox").badge).to_have_text("1")
    assert axe(page) == []


def test_the_export_runs_to_its_end_and_turns_into_a_link(tell, page):
    inbox = tell("Export")

    inbox.element.get_by_role("link", name="Your export is ready").click()

    expect(page.locator("#note")).to_contain_text("/exports/42")
    expect(inbox.part("progress")).to_be_hidden()


def test_the_backend_hears_the_approval_and_acts_on_it(tell):
    inbox = tell("Approval")

    inbox.button("Approve").click()

    expect(inbox.part("body")).to_have_text("The backend heard your answer and paid the expense.")
    expect(inbox.part("answered")).to_have_text("Answered: Approve")


def test_one_of_three_approvers_answers_and_it_is_settled_for_all(tell, page, axe):
    tell("Three approvers")
    inboxes = [Inbox(page, f"#approvers bellpull-inbox:nth-child({it})") for it in (1, 2, 3)]
    for inbox in inboxes:
        expect(inbox.part("item").get_by_role("button", name="Reject")).to_be_visible()
    assert axe(page) == []

    inboxes[1].button("Approve").click()

    for inbox in inboxes:
        expect(inbox.part("item")).to_contain_text("Grace has approved it.")
        expect(inbox.part("item")).to_have_attribute("part", "item read")
        expect(inbox.part("answer")).to_have_count(0)
    page.locator("#approvers > form button").click()
    expect(page.locator("#approvers bellpull-inbox")).to_have_count(0)


def test_thirty_can_be_worked_through_by_keyboard_alone(tell, user, page, axe):
    inbox, press = tell("A backlog"), page.keyboard.press
    eventually(lambda: user.get("/count")["unread_count"] == 30)
    titles = user.titles()
    expect(inbox.titles.first).to_have_text(titles[0])
    for _ in range(8):  # past four stories, the footer's three buttons, and into the list
        press("Shift+Tab")
    press("Home")

    ways = [["e"], ["h", "ArrowDown", "Enter"], ["Delete"], ["e", "z", "e"], ["u", "j"]]
    for index, title in enumerate(titles):
        expect(inbox.row(title).locator(":focus")).to_have_accessible_name(f"{title} Unread")
        expect(inbox.row(titles[min(index + 1, 29)])).to_be_attached()  # the next page, in time
        for key in ways[index % 5]:
            press(key)
    assert axe(page) == []
    press("Shift+E")

    expect(inbox.part("empty")).to_be_visible()
    eventually(lambda: user.get("/count")["total"] == 0)
    assert user.titles("snoozed") == titles[1::5]
    assert user.titles("archived") == [it for at, it in enumerate(titles) if at % 5 in (0, 3, 4)]


def test_mail_for_what_is_unread_comes_into_the_page(tell, user, page):
    inbox = tell("While you’re away")
    letter = page.locator("#mail > details").filter(has_text=f"on Linux to {user.id}@")

    letter.locator("summary").first.click()

    page_in_frame = letter.frame_locator("iframe[sandbox]")
    expect(page_in_frame.locator("body")).to_contain_text("New sign-in from Firefox")
    expect(page_in_frame.get_by_role("link", name="Unsubscribe")).to_be_visible()
    inbox.button("Preferences").click()
    expect(inbox.element.get_by_role("switch", name="Billing by push")).to_be_checked()
    expect(inbox.element.get_by_role("switch", name="Billing by email")).to_be_checked()
