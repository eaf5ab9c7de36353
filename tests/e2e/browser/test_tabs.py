"""A browser's tabs share one socket, whichever of them closes or freezes."""

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import Traffic, User
from tests.e2e.stack import eventually

INLINE = 'inline token-url="/token"'
HIDE = """Object.defineProperty(document, "hidden", {value: true});
          document.dispatchEvent(new Event("visibilitychange"))"""


@pytest.fixture
def traffic(context):
    return Traffic(context)


@pytest.fixture
def open_tabs(visit, context, traffic):
    return lambda count: [visit(tab=context.new_page()) for _ in range(count)]


def test_five_tabs_hold_one_socket_and_the_last_hears_after_four_close(open_tabs, user, traffic):
    *others, last = tabs = open_tabs(5)
    user.send("One")
    for tab in tabs:
        expect(tab.badge).to_have_text("1")
    assert len(traffic.sockets) == 1

    for tab in others:
        tab.page.close()
        user.send("While it changes hands")
    expect(last.badge).to_have_text("5")
    last.wait_until(connection="live")
    user.send("After")

    expect(last.badge).to_have_text("6")
    expect(last.titles).to_have_count(6)


def warning(event):
    return ["Runtime.evaluate", {"expression": f"document.dispatchEvent(new Event('{event}'))"}]


@pytest.mark.parametrize(
    ("freeze", "thaw"),
    [
        # Playwright keeps every tab in front, where the browser would not freeze it.
        pytest.param(warning("freeze"), warning("resume"), id="with a warning"),
        pytest.param(["Debugger.pause"], ["Debugger.resume"], id="with no warning"),
    ],
)
def test_a_frozen_tab_loses_the_socket_and_catches_up(open_tabs, user, traffic, freeze, thaw):
    holder, *others = tabs = open_tabs(3)
    devtools = holder.page.context.new_cdp_session(holder.page)
    devtools.send("Debugger.enable")
    devtools.send(*freeze)

    user.send("While it is frozen")
    for tab in others:
        expect(tab.badge).to_have_text("1")
    assert len(traffic.sockets) > 1
    devtools.send(*thaw)
    user.send("After")

    for tab in tabs:
        expect(tab.titles).to_have_text(["After", "While it is frozen"])

    def open_sockets():
        holder.page.evaluate("0")  # Playwright hears of events only during a call
        return sum(not it.is_closed() for it in traffic.sockets)

    eventually(lambda: open_sockets() == 1)


def test_a_tab_that_joins_finds_what_came_after_its_first_page(open_tabs, visit, user, page):
    open_tabs(1)

    def send_one_first(route):
        inbox_is_loaded.wait_for(state="attached")
        user.send("In between")
        route.continue_()

    inbox_is_loaded = page.locator("[part=empty]")
    page.route("**/socket-ticket*", send_one_first, times=1)

    expect(visit().titles).to_have_text(["In between"])


def test_tabs_of_other_users_and_stacks_share_nothing(visit, site, context, stack, user, traffic):
    other = User(stack, f"{user.id}-other")
    # Under another name, the same server is another stack to the client.
    elsewhere = stack.api_url.replace("127.0.0.1", "localhost")
    site.policy = "script-src *"
    mine = visit(INLINE)
    theirs = visit(f'inline token="{other.token()}"', tab=context.new_page())
    user.send("Mine")
    other.send("Theirs")

    expect(mine.titles).to_have_text(["Mine"])
    expect(theirs.titles).to_have_text(["Theirs"])
    visit(f'{INLINE} api-url="{elsewhere}"', tab=context.new_page())
    assert len(traffic.sockets) == 3


def test_a_stack_that_does_not_name_inboxes_has_no_socket_shared(open_tabs, context, traffic):
    def as_first_released(route):
        response = route.fetch()
        route.fulfill(response=response, json=response.json() | {"inbox": None})

    context.route("**/api/**", as_first_released)
    open_tabs(2)

    assert len(traffic.sockets) == 2


def test_a_holder_whose_token_function_hangs_gives_way(open_tabs, context, user):
    context.clock.install()
    holder, other = open_tabs(2)
    holder.element.evaluate(
        """(inbox) => {
          inbox.token = () => new Promise(() => { window.asked = true });
          return new Promise((resolve) => setInterval(() => window.asked && resolve(), 50));
        }"""
    )
    holder.page.evaluate("dispatchEvent(new Event('online'))")
    user.send("Meanwhile")
    context.clock.fast_forward("00:10")

    expect(other.badge).to_have_text("1")


def test_a_tab_hears_no_more_once_its_own_token_has_ended(open_tabs, visit, user, page):
    [holder] = open_tabs(1)
    page.route("**/token", lambda route: route.fulfill(body=user.token(ttl_seconds=5)))
    listener = visit(INLINE)
    page.route("**/token", lambda route: route.fulfill(status=401))
    expect(listener.part("error")).to_contain_text("Sign in")
    user.send("Private")

    expect(holder.titles).to_have_text(["Private"])
    expect(listener.titles).to_have_count(0)


@pytest.mark.parametrize(
    "lack",
    [
        "delete Navigator.prototype.locks",
        "delete window.BroadcastChannel",
        "if (navigator.locks) navigator.locks.request = async () => { throw new DOMException() }",
    ],
)
def test_without_locks_or_channels_each_has_its_socket(open_tabs, context, user, traffic, lack):
    context.add_init_script(lack)
    tabs = open_tabs(2)
    user.send("For both")

    for tab in tabs:
        expect(tab.badge).to_have_text("1")
    assert len(traffic.sockets) == 2


def test_a_toast_is_shown_in_one_tab_and_in_a_visible_one(open_tabs, context, user):
    toasts = []
    context.expose_binding("toast", lambda source, title: toasts.append((source["page"], title)))
    first, visible, last = tabs = open_tabs(3)
    for tab in tabs:
        tab.element.evaluate(
            "({client}) => void client.onNotification(({title}) => toast(title), {oneTab: true})"
        )
    for tab in (first, last):
        tab.page.evaluate(HIDE)

    user.send_all("One", "Two")
    for tab in tabs:
        tab.expect_announced("Two")  # which comes after a hidden tab's turn to claim it
    assert toasts == [(visible.page, "One"), (visible.page, "Two")]

    visible.page.close()
    user.send("Three")
    for tab in (first, last):
        tab.expect_announced("Three")
    assert [title for _, title in toasts] == ["One", "Two", "Three"]
