"""The attribute `toasts`, and floods of arrivals."""

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import stop_clock

WITH_TOASTS = 'token-url="/token" toasts'
HIDE = "Object.defineProperty(document, 'hidden', {value: true, configurable: true})"
KEEP_SOCKET = """
window.WebSocket = class extends WebSocket {
  constructor(url) {
    super(url);
    window.socket = this;
  }
};"""
COUNT_WORK = """({shadowRoot: root}) => {
  window.work = {rows: 0, toasts: 0};
  new MutationObserver((records) => {
    for (const node of records.flatMap(({addedNodes}) => [...addedNodes])) {
      if (node.localName === "li") work.rows++;
      if (node.part?.contains("arrival")) work.toasts++;
    }
  }).observe(root, {subtree: true, childList: true});
}"""
# Each event comes in a task of its own, as from a socket.
FLOOD = """async ([model, start, count]) => {
  const {port1, port2} = new MessageChannel();
  for (let number = start; number < start + count; number++) {
    const id = `${model.id}${`${number}`.padStart(5, "0")}`;
    const payload = {...model, id, title: `n${number}`};
    const position = {version: 1 + number, unread_count: 1 + number};
    const data = JSON.stringify({type: "notification.created", payload, ...position});
    socket.dispatchEvent(new MessageEvent("message", {data}));
    await new Promise((next) => {
      port1.onmessage = next;
      port2.postMessage(null);
    });
  }
}"""


@pytest.fixture
def closed(visit, page):
    """A live inbox with toasts, whose popover is closed."""

    def closed(attributes=WITH_TOASTS, tab=page):
        inbox = visit(attributes, tab=tab, wait=False)
        inbox.wait_until(status="ready", connection="live")
        return inbox

    return closed


def test_there_are_no_toasts_unless_they_are_asked_for(closed, user):
    inbox = closed('token-url="/token"')
    user.send("Hello")
    inbox.expect_announced("Hello")
    expect(inbox.part("arrival")).to_have_count(0)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_a_toast_takes_no_focus_and_opens_its_notification(closed, site, user, page, axe, theme):
    page.clock.install()
    inbox = closed(f'{WITH_TOASTS} theme="{theme}"')
    page.get_by_role("link", name="Elsewhere").focus()

    sent = user.send("<b>Invoice", body="Due soon", action_url="/invoices/7")

    expect(inbox.part("arrival")).to_have_text("<b>InvoiceDue soon")
    inbox.part("arrival").hover()
    expect(inbox.part("arrival")).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("link", name="Elsewhere")).to_be_focused()
    inbox.expect_announced("New notification: <b>Invoice")
    assert axe(page) == []
    inbox.part("arrival").click()
    expect(page).to_have_url(f"{site.url}/invoices/7")
    inbox.until(lambda: user.get(f"/{sent['id']}")["is_read"])


@pytest.mark.parametrize("use", ["hover", "focus"])
def test_a_toast_stays_while_it_is_in_use_and_then_goes(closed, user, page, use):
    page.clock.install()
    inbox = closed()
    stop_clock(page)
    user.send("Hello")
    getattr(inbox.button("Dismiss"), use)()

    page.clock.run_for(20_000)
    expect(inbox.part("arrival")).to_be_visible()
    page.mouse.click(5, 5)
    page.clock.run_for(6000)

    expect(inbox.part("arrival")).to_have_count(0)


def test_a_burst_is_one_toast_which_opens_the_inbox(closed, user, page):
    page.clock.install()
    inbox = closed()
    stop_clock(page)
    user.send("Alone")
    expect(inbox.part("arrival")).to_have_count(1)
    page.clock.run_for(2000)

    user.send_all("One", "Two", "Three")

    expect(inbox.part("arrival")).to_have_text(["Alone", "3 new notifications. Latest: Three"])
    inbox.part("arrival").last.click()
    expect(inbox.part("panel")).to_be_visible()
    expect(inbox.badge).to_have_text("4")


def test_there_are_at_most_three_and_escape_dismisses_one(closed, user, page):
    page.clock.install()
    inbox = closed()
    stop_clock(page)
    for title in ("One", "Two", "Three", "Four"):
        user.send(title)
        expect(inbox.part("arrival").last).to_contain_text(title)
        page.clock.run_for(1100)

    inbox.part("bell").press("Tab")
    page.keyboard.press("Escape")

    expect(inbox.part("bell")).to_be_focused()
    expect(inbox.part("arrival")).to_have_text(["Two", "2 new notifications. Latest: Four"])


@pytest.mark.parametrize("how", ["read", "retracted"])
def test_a_toast_goes_with_its_notification(closed, user, page, how):
    page.clock.install()
    inbox = closed()
    stop_clock(page)
    sent = user.send("Hello")
    expect(inbox.part("arrival")).to_be_visible()

    if how == "read":
        user.post(f"/{sent['id']}/read")
    else:
        user.retract(sent)

    expect(inbox.part("toasts")).to_be_hidden()


def test_a_toast_never_covers_the_open_inbox(visit, user, page):
    page.set_viewport_size({"width": 500, "height": 500})
    page.clock.install()
    inbox = visit(WITH_TOASTS)
    stop_clock(page)
    user.send("Hello")
    expect(inbox.part("arrival")).to_have_count(1)
    toast, button = inbox.part("arrival").bounding_box(), inbox.button("Clear all").bounding_box()
    assert toast["x"] < button["x"]
    assert toast["y"] < button["y"] + button["height"] / 2 < toast["y"] + toast["height"]

    inbox.button("Clear all").focus()

    assert inbox.focus_is_visible()


def test_only_the_visible_tab_shows_it(closed, user, context):
    hidden, visible = closed(), closed(tab=context.new_page())
    hidden.page.evaluate(HIDE)

    user.send("Hello")

    expect(visible.part("arrival")).to_have_text("Hello")
    hidden.expect_announced("Hello")
    expect(hidden.part("arrival")).to_have_count(0)


@pytest.mark.slow
@pytest.mark.parametrize("in_use", [False, True])
def test_a_flood_gives_few_toasts_and_bounded_work(visit, user, page, in_use):
    first = user.send("First")
    page.add_init_script(KEEP_SOCKET)
    page.clock.install()
    inbox = visit(WITH_TOASTS)
    if in_use:
        page.keyboard.press("j")
    stop_clock(page)
    inbox.element.evaluate(COUNT_WORK)

    for start in range(1, 5001, 250):
        page.evaluate(FLOOD, [first, start, 250])
        page.clock.run_for(100)
    page.clock.run_for(300)
    work = page.evaluate("work")

    expect(inbox.part("arrival")).to_have_text("5000 new notifications. Latest: n5000")
    expect(inbox.part("bell")).to_have_accessible_name("Notifications, 5001 unread")
    assert work["toasts"] == 1
    assert work["rows"] < 1200
    assert inbox.titles.count() <= 200
    if in_use:
        expect(inbox.button("First Unread")).to_be_focused()
        assert inbox.focus_is_visible()
        page.keyboard.press("Home")
    expect(inbox.titles.first).to_have_text("n5000")
    page.clock.resume()
    inbox.part("item").last.scroll_into_view_if_needed()
    expect(inbox.row("n4850")).to_be_attached()
