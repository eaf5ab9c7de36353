"""Every link in the demo leads to a page, for the right user."""

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.demo_page import DemoPage
from tests.e2e.browser.driving import User

BROWSER = {"Accept": "text/html,*/*;q=0.8"}
LINKS = [
    "/",
    "/exports/42?format=csv#totals",
    "#pull-318",
    "?user=teammate&org=other",
    "/my files/<img src=x>&amp;é%zz",
    "/api/v1/notifications",
    "/demo/mail",
    "/bellpull.js",
    "/socket",
]


@pytest.fixture
def demo(page):
    return DemoPage(page)


def hrefs(links):
    return links.evaluate_all("(links) => links.map((link) => link.href)")


def new_tab(context, click):
    with context.expect_page() as opened:
        click()
    return DemoPage(opened.value)


@pytest.mark.slow
def test_every_link_in_the_rows_and_emails_leads_to_a_page(stack, user, demo, context):
    demo.open(stack, user.id, f"org_{user.id}")
    # A later comment replaces an earlier one's link, so keep each link as it appears.
    demo.inbox.element.evaluate(
        """({shadowRoot}) => {
          window.seen = new Set();
          const keep = () => shadowRoot.querySelectorAll("a").forEach((link) => seen.add(link));
          new MutationObserver(keep).observe(shadowRoot, {childList: true, subtree: true});
        }"""
    )
    stories = demo.page.locator("#stories button").all_text_contents()
    # The last story goes first, because its second email takes a minute.
    for story in reversed(stories):
        demo.button(story).click()
        expect(demo.output("stories")).not_to_have_text("Sending…")
        expect(demo.output("stories")).not_to_have_class("failed")
        demo.page.keyboard.press("Escape")
    demo.button("Send samples").click()
    expect(demo.output("send")).to_contain_text("Sent 4")
    demo.broadcast(f"News for {user.id}")
    expect(demo.inbox.row(f"News for {user.id}")).to_be_visible()

    links = set(demo.page.evaluate("[...seen].map((link) => link.href)"))
    emails = demo.emails(f"to {user.id}@")
    expect(emails).to_have_count(3, timeout=180_000)
    for email in emails.all():
        for part in demo.links_in(email):
            links.update(hrefs(part))

    tab, paths, headings = DemoPage(context.new_page()), set(), set()
    for link in links:
        assert tab.page.goto(link).status == 200, link
        if "/unsubscribe?" in link:
            headings.add(tab.page.get_by_role("heading").text_content())
        else:
            expect(tab.user_switch).to_have_value(user.id)
            paths.add(tab.opened.locator("code").text_content())
    assert headings == {"Stop announcement emails?", "Stop notification emails?"}
    # On a busy machine, the comment with this link may be replaced before it is drawn.
    assert paths - {"#pull-318"} == {
        "/",
        "/dashboard/notifications",
        "/docs/launch-plan",
        "/exports/42",
        "/settings/billing",
    }


def test_any_link_in_a_row_opens_in_a_new_tab_and_is_shown_as_text(stack, user, demo, context):
    links = {it: it for it in LINKS} | {f"{stack.api_url}/absolute?a#b": "/absolute?a#b"}
    demo.open(stack, user.id)
    for index, (link, path) in enumerate(links.items()):
        user.send(f"Link {index}", action_url=link)
        title = demo.inbox.element.get_by_role("link", name=f"Link {index}")

        tab = new_tab(context, lambda title=title: title.click(button="middle"))

        tab.expect_opened(path, user.id)
        tab.page.close()


def test_two_tabs_each_open_links_as_their_own_user(stack, user, context, axe):
    users = [user, User(stack, f" <b>é</b> & ?#/+%20 {user.id} ")]
    tabs = [DemoPage(context.new_page()).open(stack, it.id) for it in users]
    for each, tab in zip(users, tabs, strict=True):
        each.send("Invoice", action_url="/invoices/7")
        link = tab.inbox.element.get_by_role("link", name="Invoice")

        opened = new_tab(context, lambda link=link: link.click(modifiers=["ControlOrMeta"]))

        opened.expect_opened("/invoices/7", each.id)
        opened.page.reload()
        opened.expect_opened("/invoices/7", each.id)
        expect(opened.inbox.titles).to_have_text(["Invoice"])
    assert axe(opened.page) == []


def test_a_link_in_a_markdown_body_opens_a_page(stack, user, demo):
    user.send("Review", markdown="See [the diff](/diffs/3).")
    demo.open(stack, user.id)

    demo.inbox.element.get_by_role("link", name="the diff").click()

    demo.expect_opened("/diffs/3", user.id)


def test_a_buttons_link_and_a_query_link_go_to_the_router(stack, user, demo):
    user.send(
        "Invoice", action_url="?tab=2", buttons=[{"id": "pay", "label": "Pay", "url": "/pay"}]
    )
    demo.open(stack, user.id)

    demo.inbox.button("Pay").click()
    expect(demo.note).to_have_text("Your router would now open /pay")
    expect(demo.inbox.part("answered")).to_have_text("Answered: Pay")
    demo.inbox.element.get_by_role("link", name="Invoice").click()

    expect(demo.note).to_have_text("Your router would now open ?tab=2")
    expect(demo.user_switch).to_have_value(user.id)


def test_a_link_to_another_site_is_unchanged(stack, user, demo):
    user.send("Elsewhere", action_url="https://example.com/a")
    demo.open(stack, user.id)

    expect(demo.inbox.element.get_by_role("link")).to_have_attribute(
        "href", "https://example.com/a"
    )


def test_any_link_in_either_part_of_an_email_opens_as_its_recipient(stack, user, demo, context):
    links = {f"<{index}> & {user.id}": link for index, link in enumerate(LINKS)}
    members = [{"id": it, "email": f"o'{user.id}+x@example.com"} for it in links]
    stack.invoke("DirectoryFunctionName", {"put": members})
    for member, link in links.items():
        User(stack, member).send(f"For {member}", action_url=link, send_email=True, critical=True)
    demo.open(stack, user.id)
    tab = DemoPage(context.new_page())

    for member, link in links.items():
        for url in {hrefs(part)[0] for part in demo.links_in(demo.emails(f"For {member}"))}:
            tab.page.goto(url)
            tab.expect_opened(link, member)


def test_members_who_share_an_address_each_get_their_own_page(stack, user, demo, context):
    org, address = f"<org> & {user.id}", f"{user.id}@example.com"
    for member in ("ada", "grace & <co>"):
        stack.command("members", "put", member, "--org", org, "--email", address)
        title = f"For {member} at {user.id}"
        User(stack, member).send(
            title, org_id=org, action_url="/billing", send_email=True, critical=True
        )
        demo.open(stack, user.id)
        in_html, in_text = demo.links_in(demo.emails(title))

        tab = new_tab(context, lambda link=in_html.first: link.press("Enter"))
        in_text.first.click()

        for opened in (tab, demo):
            opened.expect_opened("/billing", member)
            expect(opened.inbox.titles).to_have_text([title])


def test_a_broadcast_keeps_the_address_of_a_member_from_the_command_line(stack, user, demo):
    org, address = f"org_{user.id}", f"own-{user.id}@example.org"
    stack.command("members", "put", user.id, "--org", org, "--email", address)

    demo.open(stack, user.id, org).broadcast("News")

    expect(demo.emails(address)).to_have_count(1)


def test_the_unsubscribe_link_unsubscribes_the_recipient(stack, user, demo, context):
    stack.command("members", "put", user.id, "--email", f"{user.id}@example.com")
    user.send(f"For {user.id}", send_email=True, critical=True)
    in_html, _ = demo.open(stack, "demo").links_in(demo.emails(f"For {user.id}"))

    tab = new_tab(context, lambda: in_html.last.press("Enter")).page
    tab.get_by_role("button", name="Unsubscribe").click()

    expect(tab.get_by_role("heading")).to_have_text("You are unsubscribed")
    assert user.get("/preferences")["email_frequency"] == "never"


def test_a_link_for_a_removed_member_says_so_and_signs_nobody_in(stack, user, demo):
    stack.command("members", "put", user.id, "--email", f"{user.id}@example.com")
    user.send(f"For {user.id}", action_url="/<b>x</b>", send_email=True, critical=True)
    _, in_text = demo.open(stack, "demo").links_in(demo.emails(f"For {user.id}"))
    stack.invoke("DirectoryFunctionName", {"remove": [{"id": user.id}]})

    in_text.first.click()

    expect(demo.page.get_by_role("heading")).to_have_text("The recipient has been removed")
    expect(demo.page.locator("code")).to_have_text("/<b>x</b>")


def test_a_path_that_names_no_user_opens_as_the_last_active_one(stack, user, demo, context):
    demo.open(stack, user.id)
    tab = DemoPage(context.new_page())

    tab.page.goto(f"{stack.api_url}/from/a/push?a=1#b")

    tab.expect_opened("/from/a/push?a=1#b", user.id)


@pytest.mark.parametrize(
    ("method", "path", "headers"),
    [
        ("GET", "/api/v1/nowhere", BROWSER),
        ("GET", "/api", BROWSER),
        ("GET", "/nowhere", {"Accept": "application/json"}),
        ("POST", "/nowhere", BROWSER),
    ],
)
def test_the_api_and_other_clients_keep_their_404(stack, method, path, headers):
    response = stack.request(method, path, headers=headers)
    assert (response.status_code, response.json()) == (404, {"message": "Not Found"})


@pytest.mark.parametrize("path", ["/nowhere", "/demo/open?recipient=a.b"])
@pytest.mark.parametrize("headers", [{"Origin": "https://example.com"}, {"Host": "example.com"}])
def test_no_page_is_served_to_another_site(stack, path, headers):
    assert stack.request("GET", path, headers=BROWSER | headers).status_code == 403


def test_a_malformed_recipient_is_rejected(stack):
    assert stack.request("GET", "/demo/open?recipient=.").status_code == 400
