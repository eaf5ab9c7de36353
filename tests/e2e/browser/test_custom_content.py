"""The slots `footer` and `empty`, and `renderContent`."""

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import Inbox, on_a_phone

SLOTTED = """<bellpull-inbox token-url="/token">
  <p slot="empty">Nothing for you</p>
  <div slot="footer"><a href="/all">See all</a> <input aria-label="Search"></div>
</bellpull-inbox>"""
RENDER = """(inbox) => {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(".card { color: rgb(0, 100, 0) }");
  document.adoptedStyleSheets = [sheet];
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  window.pressed = 0;
  inbox.renderContent = ({title, body}) => {
    if (title === "Throws") throw new Error("A bug in the application");
    if (title === "Plain") return null;
    if (title === "Text") return "<b>as text";
    const card = make("div", {className: "card"});
    card.append(
      make("span", {textContent: `Custom ${title} ${body}`}),
      make("button", {textContent: "Own", onclick: () => pressed++}),
      make("input", {ariaLabel: "Reply"}),
    );
    return card;
  };
}"""


@pytest.fixture
def slotted(site, page):
    site.markup, site.html_attributes = SLOTTED, 'lang="en"'
    page.goto(site.url)
    inbox = Inbox(page)
    inbox.wait_until(status="ready", connection="live")
    inbox.part("bell").press("Enter")
    expect(inbox.part("selected")).to_be_focused()
    return inbox


def test_the_slots_replace_the_empty_state_and_add_to_the_footer(slotted, user, page, axe):
    expect(page.get_by_text("Nothing for you")).to_be_visible()
    expect(page.get_by_text("No notifications yet")).to_be_hidden()
    expect(page.get_by_role("link", name="See all")).to_be_in_viewport(ratio=1)
    assert axe(page) == []

    user.send("Hello")
    expect(page.get_by_text("Nothing for you")).to_be_hidden()
    slotted.button("Clear all").press("Tab")
    page.keyboard.press("Tab")
    page.keyboard.type("jez?A")

    expect(page.get_by_label("Search")).to_have_value("jez?A")
    expect(slotted.part("unread")).to_be_visible()


@on_a_phone
def test_on_a_phone_tab_goes_through_the_slotted_controls(slotted, page):
    slotted.button("Clear all").focus()

    for control in (page.get_by_role("link", name="See all"), page.get_by_label("Search")):
        page.keyboard.press("Tab")
        expect(control).to_be_focused()
    page.keyboard.press("Tab")
    expect(slotted.button("Preferences")).to_be_focused()


def test_custom_content_replaces_the_title_and_body_and_takes_the_pages_css(visit, user, page, axe):
    for title in ("Plain", "Throws", "Text", "Card"):
        user.send(title, body="body", key=title)
    inbox = visit()
    logged = []
    page.on("console", lambda it: logged.append(it.text))

    inbox.element.evaluate(RENDER)

    card = page.locator("bellpull-inbox > * > .card")
    expect(card).to_have_css("color", "rgb(0, 100, 0)")
    expect(card).to_be_in_viewport(ratio=1)
    expect(page.get_by_text("<b>as text")).to_be_visible()
    expect(inbox.titles).to_have_text(["Throws", "Plain"])
    expect(inbox.part("body")).to_have_count(2)
    assert sum("A bug in the application" in it for it in logged) == 1
    assert axe(page) == []

    user.update("Card", body="updated")
    expect(card).to_contain_text("Custom Card updated")
    inbox.set(renderContent=None)
    expect(inbox.titles).to_have_text(["Card", "Text", "Throws", "Plain"])
    assert inbox.element.evaluate("(inbox) => inbox.childNodes.length") == 0


def test_a_custom_row_works_like_any_other_and_leaves_its_controls_alone(visit, user, page):
    user.send("Card")
    inbox = visit()
    inbox.element.evaluate(RENDER)
    inbox.record("bellpull-click")

    inbox.button("Own").dblclick()
    page.get_by_label("Reply").press_sequentially("huge")
    inbox.element.evaluate("({client}) => client.refresh()")
    expect(page.get_by_label("Reply")).to_have_value("huge")
    expect(page.get_by_label("Reply")).to_be_focused()
    assert (page.evaluate("pressed"), inbox.recorded()) == (2, [])
    expect(inbox.badge).to_have_text("1")

    page.get_by_text("Custom Card").click()
    expect(inbox.part("read")).to_have_count(1)
    assert len(inbox.recorded()) == 1
    inbox.button("Card").press("e")
    expect(page.locator(".card")).to_have_count(0)
    inbox.until(inbox.focus_is_visible)


def test_typing_in_content_that_is_replaced_does_not_turn_into_shortcuts(visit, user, page):
    user.send("Other")
    user.send("Card", key="card")
    inbox = visit()
    inbox.element.evaluate(RENDER)
    page.locator(".card", has_text="Card").get_by_label("Reply").press_sequentially("first")

    user.update("card", body="updated")
    expect(page.get_by_text("Custom Card updated")).to_be_visible()
    page.keyboard.type("ok see")
    page.keyboard.press("Backspace")

    expect(inbox.part("unread")).to_have_count(2)


def test_a_field_keeps_the_focus_when_a_shorter_list_hides_its_row(visit, user, page):
    user.send_all("Card", *"abcde")
    inbox = visit()
    inbox.element.evaluate(RENDER)
    field = page.locator(".card", has_text="Custom Card").get_by_label("Reply")
    field.click()

    inbox.element.evaluate("({style}) => style.setProperty('--bellpull-height', '200px')")

    expect(field).not_to_be_in_viewport()
    expect(field).to_be_focused()


def test_content_that_returns_its_previous_node_keeps_its_state(visit, user, page):
    user.send("Card", key="card", progress=0)
    inbox = visit()
    inbox.element.evaluate(
        """(inbox) => {
          inbox.renderContent = ({progress}, previous) =>
            Object.assign(previous ?? document.createElement("input"), {title: `At ${progress}`});
        }"""
    )
    page.get_by_title("At 0").fill("A draft")

    user.update("card", progress=40)

    expect(page.get_by_title("At 40")).to_have_value("A draft")
    expect(page.get_by_title("At 40")).to_be_focused()


def test_custom_content_goes_with_its_user(visit, stack, user, page):
    user.send("Card")
    inbox = visit('inline token-url="/token"')
    inbox.element.evaluate(RENDER)
    expect(page.locator(".card")).to_be_visible()

    inbox.set(token=stack.token(f"{user.id}-other"))

    expect(inbox.part("empty")).to_be_visible()
    assert inbox.element.evaluate("(inbox) => inbox.innerHTML") == ""
