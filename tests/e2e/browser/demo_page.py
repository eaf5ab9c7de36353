"""The demo page, as its tests use it."""

from typing import Self
from urllib.parse import urlencode

from playwright.sync_api import Locator, Page, expect

from tests.e2e.browser.driving import Inbox
from tests.e2e.stack import Stack


class DemoPage:
    def __init__(self, page: Page) -> None:
        self.page = page
        self.inbox = Inbox(page, "#inline bellpull-inbox")
        self.user_switch = page.get_by_label("Signed in as")
        self.note = page.locator("#note")
        self.opened = page.locator("#opened")

    def open(self, stack: Stack, user_id: str, org_id: str = "default") -> Self:
        """A test that broadcasts needs its own organisation, or it reaches other tests' users."""
        self.page.goto(f"{stack.api_url}/?{urlencode({'user': user_id, 'org': org_id})}")
        self.inbox.wait_until(status="ready", connection="live")
        return self

    def button(self, name: str) -> Locator:
        return self.page.locator(".controls").get_by_role("button", name=name, exact=True)

    def output(self, form: str) -> Locator:
        return self.page.locator(f"#{form} output")

    def broadcast(self, title: str) -> None:
        self.page.locator("#broadcast").get_by_label("Title").fill(title)
        self.button("Broadcast").click()
        expect(self.output("broadcast")).to_contain_text("Delivered")

    def emails(self, text: str) -> Locator:
        """The emails that have this in their subject or address."""
        summary = self.page.locator("summary", has_text=text)
        return self.page.locator("#mail > details").filter(has=summary)

    def links_in(self, email: Locator) -> tuple[Locator, Locator]:
        """Expand an email, and return the links of its HTML part and of its text part."""
        email.locator("summary").first.press("Enter")
        in_html = email.frame_locator("iframe").get_by_role("link")
        expect(in_html.last).to_have_text("Unsubscribe")
        email.get_by_text("As text").press("Enter")
        return in_html, email.locator("pre a")

    def expect_opened(self, path: str, user_id: str) -> None:
        expect(self.opened).to_be_visible()
        assert self.opened.locator("code").text_content() == path
        expect(self.user_switch).to_have_value(user_id)
