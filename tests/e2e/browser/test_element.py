"""What a user does with the inbox. Every page is on another origin, under a strict policy."""

import re

from playwright.sync_api import expect

from tests.e2e.browser.driving import Inbox


def test_two_lines_of_html_give_a_live_inbox(visit, user):
    inbox = visit()
    expect(inbox.part("empty")).to_have_text("No notifications yet")
    expect(inbox.badge).to_be_hidden()

    user.send("Build passed", body="In 3 minutes", actor_id="ci", actor_name="Build agent")

    expect(inbox.titles).to_have_text(["Build passed"])
    expect(inbox.part("body")).to_have_text("In 3 minutes")
    expect(inbox.part("actor")).to_have_text("Build agent")
    expect(inbox.part("avatar")).to_have_text("BA")
    expect(inbox.part("bell")).to_have_accessible_name("Notifications, 1 unread")
    inbox.expect_announced("New notification: Build passed")


def test_the_badge_the_unread_list_and_the_server_agree(visit, user):
    inbox = visit()
    user.send_all("1", "2", "3", "4", "5")

    inbox.act("3", "Move to trash")
    inbox.act("1", "Mark read")
    inbox.act("2", "Mark read")
    inbox.act("4", "Mark read")
    inbox.act("4", "Mark unread")
    inbox.expect_announced("Marked unread")
    inbox.show("Unread")

    expect(inbox.titles).to_have_text(["5", "4"])
    expect(inbox.badge).to_have_text("2")
    inbox.until(lambda: user.get("/count")["unread_count"] == 2)


def test_a_delete_can_be_undone_restored_or_made_final(visit, user):
    user.send_all("Undone", "Restored", "Purged")
    inbox = visit()

    inbox.act("Undone", "Move to trash")
    inbox.button("Undo").click()
    expect(inbox.titles).to_have_text(["Purged", "Restored", "Undone"])
    inbox.act("Restored", "Move to trash")
    inbox.act("Purged", "Move to trash")
    inbox.show("Trash")
    expect(inbox.titles).to_have_text(["Purged", "Restored"])
    inbox.act("Restored", "Restore")
    inbox.act("Purged", "Delete for good")
    inbox.expect_announced("Deleted for good")
    expect(inbox.part("empty")).to_have_text("The trash is empty")
    inbox.show("All")

    expect(inbox.titles).to_have_text(["Restored", "Undone"])
    inbox.until(lambda: len(user.get("?include_deleted=true")["notifications"]) == 2)


def test_scrolling_shows_each_of_45_once_while_the_inbox_changes(visit, user):
    titles = [f"n{number}" for number in range(45)]
    user.send_all(*titles)
    inbox = visit()
    expect(inbox.titles).to_have_count(20)

    inbox.act("n44", "Mark read")
    user.send("Late")
    inbox.row("n25").scroll_into_view_if_needed()
    inbox.row("n5").scroll_into_view_if_needed()

    expect(inbox.titles).to_have_text(["Late", *reversed(titles)])
    expect(inbox.button("Load more")).to_be_hidden()


def test_mark_all_read_reaches_past_the_page_but_not_past_what_was_seen(visit, user, page):
    user.send_all(*(f"n{number}" for number in range(25)))
    inbox = visit()

    def send_one_first(route):
        user.send("Unseen")
        route.continue_()

    page.route("**/read-all?*", send_one_first)
    inbox.button("Mark all read").click()
    inbox.expect_announced("All marked read")

    expect(inbox.part("unread").locator("[part=title]")).to_have_text(["Unseen"])
    expect(inbox.badge).to_have_text("1")
    inbox.until(lambda: user.get("/count")["unread_count"] == 1)


def test_clear_all_asks_first(visit, user, page):
    user.send_all("One", "Two")
    inbox = visit()

    inbox.button("Clear all").click()
    expect(inbox.button("Cancel")).to_be_focused()
    page.keyboard.press("Escape")
    expect(inbox.button("Clear all")).to_be_focused()
    assert user.get("/count")["total"] == 2

    inbox.button("Clear all").click()
    inbox.element.get_by_role("alertdialog").get_by_role("button", name="Clear all").click()
    inbox.expect_announced("All notifications deleted")
    expect(inbox.part("empty")).to_be_visible()
    assert user.get("/count")["total"] == 0


def test_a_type_that_is_switched_off_arrives_read(visit, user, page):
    user.send("First", type="sandbox_timeout", category="billing")
    inbox = visit()

    inbox.button("Preferences").click()
    for name in ("Sandbox timeout", "Billing", "Email me announcements"):
        with page.expect_response(lambda response: response.request.method == "PATCH"):
            page.get_by_role("switch", name=name).uncheck()
    inbox.button("Back").click()
    user.send("Second", type="sandbox_timeout")

    expect(inbox.part("read").locator("[part=title]")).to_have_text(["Second"])
    assert user.get("/preferences") == {
        "email_broadcasts": False,
        "muted_types": ["sandbox_timeout"],
        "muted_categories": ["billing"],
        "email_frequency": "unread",
        "digest_time": "08:00",
        "time_zone": "UTC",
        "quiet_hours": None,
        "no_email_categories": [],
        "no_push_categories": [],
    }


def test_the_labels_to_mute_are_in_the_order_of_the_language(visit, user):
    for kind in ("zebra", "élan", "Fox"):
        user.send("Hi", type=kind)
    inbox = visit()

    inbox.button("Preferences").click()

    expect(inbox.part("preferences").locator("fieldset label")).to_have_text(
        ["Élan", "Fox", "Zebra"]
    )


def test_a_topic_that_is_switched_off_leaves_the_user_out(visit, stack, user, page, axe):
    names = [f"{user.id} <b>{it}" for it in "ab"]
    for topic in names:
        stack.command("topics", "subscribe", topic, user.id)
    inbox = visit()

    inbox.button("Preferences").click()
    switches = inbox.element.get_by_role("group", name="Topics").get_by_role("switch")
    with page.expect_response(lambda response: response.request.method == "PATCH"):
        switches.first.uncheck()
    assert axe(page) == []
    inbox.button("Back").click()
    for topic in names:
        stack.command("send", "--topic", topic, "--title", topic, "--wait")

    expect(inbox.titles).to_have_text(names[1:])
    inbox.button("Preferences").click()
    expect(switches.first).not_to_be_checked()
    expect(switches.last).to_have_accessible_name(re.compile("<b>b$"))
    expect(switches.last).to_be_checked()


def test_content_is_only_ever_text(visit, user):
    markup = "<img src=x onerror=alert(1)>"
    inbox = visit()

    user.send(
        markup,
        body=markup,
        actor_id="a",
        actor_name=markup,
        icon="https://example.com/pixel.png",
        color="var(--x, url(/pixel.png))",
    )

    for part in ("title", "body", "actor"):
        expect(inbox.part(part)).to_have_text(markup)
    expect(inbox.element.locator("img")).to_have_count(0)


def test_a_body_too_large_for_a_push_is_shown_whole_and_can_be_unfolded(visit, user):
    body = "🔔" * 5000
    inbox = visit()

    user.send("Long", body=body, metadata={"padding": "x" * 15_000})

    expect(inbox.part("body")).to_have_text(body)
    folded = inbox.part("body").bounding_box()["height"]
    inbox.button("Show more").click()
    assert inbox.part("body").bounding_box()["height"] > 10 * folded
    expect(inbox.badge).to_have_text("1")


def test_a_click_follows_the_link_and_marks_it_read(visit, user, site, page):
    user.send("Invoice", body="Due soon", action_url="/invoices/7")
    inbox = visit()

    inbox.part("body").click()

    expect(page).to_have_url(f"{site.url}/invoices/7")
    expect(inbox.part("read")).to_have_count(1)


def test_a_router_can_cancel_the_click(visit, user, site, page):
    user.send("Invoice", action_url="/invoices/7")
    inbox = visit()
    inbox.record("bellpull-click")
    page.evaluate("addEventListener('bellpull-click', (event) => event.preventDefault())")

    inbox.titles.click()

    expect(inbox.part("panel")).to_be_hidden()
    expect(inbox.badge).to_be_hidden()
    assert [detail["notification"]["action_url"] for detail in inbox.recorded()] == ["/invoices/7"]
    assert page.url == f"{site.url}/"


def test_the_session_cookie_needs_no_attribute(stack, user, context, page):
    user.send("By cookie")
    context.add_cookies([{"name": "bellpull_session", "value": user.token(), "url": stack.api_url}])
    # The demo is the one page on the API's own origin, which the cookie is always allowed from.
    page.goto(stack.api_url)
    page.locator("#bell").evaluate(
        "(place) => place.replaceChildren(document.createElement('bellpull-inbox'))"
    )
    inbox = Inbox(page, "#bell bellpull-inbox")

    inbox.part("bell").click()
    inbox.act("By cookie", "Mark read")

    inbox.expect_announced("Marked read")
    assert user.get("/count")["unread_count"] == 0


def test_another_token_shows_nothing_of_the_user_before(visit, stack, user):
    user.send("Mine")
    inbox = visit(f'inline token="{user.token()}"')
    expect(inbox.titles).to_have_text(["Mine"])

    inbox.element.evaluate(
        "(inbox, token) => { inbox.token = async () => token }", stack.token(f"{user.id}-other")
    )

    expect(inbox.part("empty")).to_be_visible()
    expect(inbox.titles).to_have_count(0)


def test_properties_can_be_set_before_the_element_is_defined(visit, user, page):
    user.send("Early")
    inbox = visit("", wait=False)

    # An element that is made in a document without a registry is upgraded when it moves here.
    page.evaluate(
        """(token) => {
          const elsewhere = document.implementation.createHTMLDocument();
          const early = elsewhere.createElement("bellpull-inbox");
          Object.assign(early, {token: () => token, strings: {title: "Inbox"}, open: true});
          document.querySelector("bellpull-inbox").replaceWith(early);
        }""",
        user.token(),
    )

    expect(inbox.row("Early")).to_be_visible()
    expect(inbox.part("heading")).to_have_text("Inbox")


def test_a_removed_element_closes_its_socket(visit, page):
    with page.expect_websocket() as opened:
        inbox = visit()

    with opened.value.expect_event("close"):
        inbox.element.evaluate("(inbox) => inbox.remove()")

    assert opened.value.is_closed()
