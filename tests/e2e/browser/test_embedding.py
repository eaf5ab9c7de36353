"""The element among an application's own code: shared clients, routers and missing settings."""

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import Inbox, Traffic


def test_elements_that_share_a_client_have_their_own_views(visit, user, page):
    user.send("Invoice", category="billing")
    user.send("Comment")
    traffic = Traffic(page.context)
    visit('id="first" inline token-url="/token"')
    page.evaluate(
        """() => {
          for (const [id, filter] of [["second"], ["billing", {category: "billing"}]]) {
            const inbox = document.createElement("bellpull-inbox");
            inbox.toggleAttribute("inline");
            first.after(Object.assign(inbox, {id, filter, client: first.client}));
          }
        }"""
    )
    first, second, billing = (Inbox(page, it) for it in ("#first", "#second", "#billing"))
    expect(billing.titles).to_have_text(["Invoice"])
    expect(billing.button("Clear all")).to_have_count(0)

    first.show("Trash")
    second.act("Comment", "Move to trash")
    expect(first.titles).to_have_text(["Comment"])
    expect(second.titles).to_have_text(["Invoice"])
    assert page.evaluate("first.client.state.view") == "trash"

    page.evaluate("first.client.setView('unread')")
    expect(first.part("selected")).to_contain_text("Unread")
    expect(second.part("selected")).to_have_text("All")
    assert len(traffic.sockets) == 1


def test_a_new_token_function_changes_nothing_until_it_is_another_users(visit, stack, user, page):
    user.send("Mine")
    inbox = visit('inline token-url="/token"')
    inbox.part("selected").focus()
    traffic = Traffic(page.context)
    inbox.element.evaluate(
        """(inbox) => new Promise((resolve) => {
          inbox.token = async () => {
            const {token} = await (await fetch("/token")).json();
            setTimeout(resolve, 300);
            return token;
          };
        })"""
    )
    assert (traffic.requests, traffic.sockets) == ([], [])
    expect(inbox.part("selected")).to_be_focused()

    other = stack.token(f"{user.id}-other")
    inbox.element.evaluate("(inbox, token) => { inbox.token = () => token }", other)
    expect(inbox.part("empty")).to_be_visible()


def test_going_back_closes_the_popover(visit, page):
    inbox = visit()
    page.evaluate("history.pushState(null, '', '/next')")

    page.go_back()

    expect(inbox.part("panel")).to_be_hidden()


def test_with_no_credential_it_is_signed_out_and_the_console_says_why(visit, site, page):
    with page.expect_console_message(lambda it: "Bellpull" in it.text) as said:
        inbox = visit("inline", wait=False)

    expect(inbox.part("error")).to_contain_text("Sign in")
    assert "token-url" in said.value.text
    assert f"AllowedOrigins must name {site.url}" in said.value.text


@pytest.mark.parametrize(("reachable", "shown"), [(True, "load"), (False, "offline")])
def test_an_origin_that_is_not_allowed_is_not_taken_for_offline(visit, page, reachable, shown):
    said = []
    page.on("console", lambda it: said.append(it.text))
    headers = {"Access-Control-Allow-Origin": "https://app.example.com"}
    page.route("**/api/**", lambda it: it.fulfill(headers=headers) if reachable else it.abort())
    inbox = visit('inline token-url="/token"', wait=False)

    expect(inbox.part("error")).to_contain_text(shown)
    assert sum("AllowedOrigins" in it for it in said) == reachable


def test_a_long_integer_reaches_the_page_exactly(visit, user):
    user.send("By page", metadata={"order": 1234567890123456789})
    inbox = visit()
    user.send("By socket", metadata={"order": [-(2**63)], "small": 2**53 - 1})
    expect(inbox.titles).to_have_count(2)

    assert inbox.element.evaluate(
        "({client}) => client.state.notifications.map(({metadata}) => metadata)"
    ) == [{"order": [str(-(2**63))], "small": 2**53 - 1}, {"order": "1234567890123456789"}]
