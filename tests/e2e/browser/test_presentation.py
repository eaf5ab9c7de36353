"""Keyboards, screen readers, themes, phones and languages."""

import pytest
from playwright.sync_api import expect


def test_everything_can_be_done_by_keyboard(visit, user, page):
    user.send_all("Oldest", "Middle", "Newest")
    inbox = visit()
    press = page.keyboard.press

    press("Escape")
    expect(inbox.part("bell")).to_be_focused()
    expect(inbox.part("bell")).to_have_attribute("aria-expanded", "false")
    press("Enter")
    expect(page.get_by_role("tab", name="All")).to_be_focused()

    for key in ("Tab", "ArrowDown", "Enter"):
        press(key)
    expect(inbox.button("Middle")).to_be_focused()
    expect(inbox.badge).to_have_text("2")

    for key in ("Tab", "Tab", "Enter"):
        press(key)
    expect(inbox.button("Oldest Unread")).to_be_focused()
    press("Control+z")
    expect(inbox.button("Middle")).to_be_focused()
    inbox.expect_announced("Restored")

    for key in ("Home", "Shift+Tab", "ArrowRight"):
        press(key)
    expect(inbox.titles).to_have_text(["Newest", "Oldest"])

    inbox.button("Clear all").focus()
    press("Tab")
    expect(page.get_by_role("link", name="Elsewhere")).to_be_focused()
    expect(inbox.part("panel")).to_be_hidden()


def test_an_arrival_leaves_the_focus_where_it_is(visit, user):
    user.send("First")
    inbox = visit()
    inbox.button("Mark read").focus()

    user.send("Second")

    expect(inbox.titles).to_have_count(2)
    expect(inbox.row("First").get_by_role("button", name="Mark read")).to_be_focused()


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_no_violation(visit, user, page, axe, theme):
    user.send("Plain")
    user.send("Linked", body="word " * 200, action_url="/a", type="warning", category="billing")
    user.send("From someone", actor_id="teammate", actor_name="Teammate", color="green")
    inbox = visit(f'token-url="/token" theme="{theme}"')

    inbox.act("Plain", "Move to trash")
    assert axe(page) == []

    inbox.button("Clear all").click()
    assert axe(page) == []

    inbox.button("Cancel").click()
    inbox.show("Trash")
    inbox.act("Plain", "Restore")
    expect(inbox.part("empty")).to_be_visible()
    assert axe(page) == []

    inbox.button("Preferences").click()
    expect(page.get_by_role("switch", name="Billing")).to_be_visible()
    assert axe(page) == []


def test_the_theme_follows_the_page_unless_it_is_set(visit, page):
    light, dark = "rgb(255, 255, 255)", "rgb(27, 28, 34)"
    page.emulate_media(color_scheme="dark")
    inbox = visit()
    panel = inbox.part("panel")
    expect(panel).to_have_css("background-color", light)

    inbox.element.evaluate("(inbox) => inbox.setAttribute('theme', 'system')")
    expect(panel).to_have_css("background-color", dark)

    inbox.element.evaluate("(inbox) => inbox.removeAttribute('theme')")
    page.evaluate("document.documentElement.style.colorScheme = 'dark'")
    expect(panel).to_have_css("background-color", dark)

    page.evaluate("document.body.style.setProperty('--bellpull-background', 'rgb(1, 2, 3)')")
    expect(panel).to_have_css("background-color", "rgb(1, 2, 3)")


def test_on_a_phone_it_fills_the_screen_and_long_words_do_not_widen_it(visit, user, page):
    user.send("W" * 500, body="W" * 5000, actor_id="a", actor_name="W" * 200)
    page.set_viewport_size({"width": 320, "height": 568})
    inbox = visit()

    assert inbox.part("panel").bounding_box() == {"x": 0, "y": 0, "width": 320, "height": 568}
    assert inbox.part("list").evaluate("(list) => list.scrollWidth <= list.clientWidth")
    expect(inbox.button("Move to trash")).to_be_in_viewport(ratio=1)
    inbox.button("Close").click()
    expect(inbox.part("panel")).to_be_hidden()


def test_the_popover_fits_the_window_from_any_corner(visit):
    inbox = visit()

    for inset in ("0 auto auto 0", "0 0 auto auto", "auto 0 0 auto", "auto auto 0 0"):
        inbox.element.evaluate(
            """(inbox, inset) => {
              inbox.open = false;
              Object.assign(inbox.style, {position: "fixed", overflow: "hidden", inset});
              inbox.open = true;
              return new Promise(requestAnimationFrame);
            }""",
            inset,
        )
        expect(inbox.part("panel")).to_be_in_viewport(ratio=1)


def test_a_string_that_is_a_function_takes_effect_by_itself(visit):
    inbox = visit()
    inbox.element.evaluate("(inbox) => { inbox.strings = {bell: () => 'Glocke'} }")
    expect(inbox.part("bell")).to_have_accessible_name("Glocke")


def test_it_speaks_the_language_and_direction_of_the_page(visit, user, page):
    user.send("שלום")
    inbox = visit(html='lang="he" dir="rtl"')

    inbox.element.evaluate("(inbox) => { inbox.strings = {all: 'הכול', unread: 'חדשות'} }")

    expect(page.get_by_role("tab", name="הכול")).to_be_focused()
    expect(inbox.part("time")).to_contain_text("עכשיו")
    assert inbox.part("avatar").bounding_box()["x"] > inbox.titles.bounding_box()["x"]
    page.keyboard.press("ArrowLeft")
    expect(page.get_by_role("tab", name="חדשות")).to_have_attribute("aria-selected", "true")


def test_every_kind_of_link_is_a_link_and_a_made_title_follows_the_directory(visit, stack, user):
    links = ["mailto:help@example.com", "tel:+1234", "#billing", "?tab=2"]
    for link in links:
        user.send(None, link=link, actor_id=user.id, action="commented", entity_type="issue")
    inbox = visit()
    anchors = inbox.part("list").get_by_role("link")
    assert [it.get_attribute("href") for it in anchors.all()] == links[::-1]
    stack.invoke("DirectoryFunctionName", {"put": [{"id": user.id, "name": "Ada"}]})
    inbox.element.evaluate("({client}) => client.refresh()")
    expect(inbox.titles).to_have_text(["Ada commented on issue"] * 4)
