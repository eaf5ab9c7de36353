"""Push on a device: the switch, the worker, and what becomes of both when the user leaves."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import Hold, User
from tests.e2e.browser.pushing import Device, decrypt

POLICY = (
    "default-src 'none'; worker-src 'self'; "
    "script-src {api_url}/bellpull.js {api_url}/bellpull-away.js {api_url}/bellpull-worker.js; "
    "connect-src 'self' {api_url} ws://127.0.0.1:*"
)
WITH_PUSH = 'inline token-url="/token" push-worker="/sw.js"'


@pytest.fixture
def device(context, page, site, push_service):
    site.policy = POLICY
    line = f'importScripts("{site.api_url}/bellpull-worker.js");'
    site.files["/sw.js"] = ("text/javascript", line)
    context.grant_permissions(["notifications"])
    return Device(context, page, push_service)


def switch_of(inbox):
    inbox.button("Preferences").click()
    return inbox.element.get_by_role("switch", name="Push to this device")


def set_to(switch, *, on):
    switch.click()
    expect(switch).to_have_attribute("aria-busy", "false")
    expect(switch).to_be_checked(checked=on)


@pytest.fixture
def subscribed(device, visit):
    """An inbox whose user has switched push on, and has one showing."""
    inbox = visit(WITH_PUSH)
    set_to(switch_of(inbox), on=True)
    device.deliver('{"title": "Private"}')
    device.wait_for(lambda: device.titles() == ["Private"])
    return inbox


def expect_silence(device):
    device.wait_for(lambda: not device.held and not device.titles())


@pytest.mark.usefixtures("npm")
def test_a_push_that_replaces_another_while_the_page_looks_that_up_stays(device, visit, user, page):
    set_to(switch_of(visit(WITH_PUSH)), on=True)
    [browser] = device.made

    def show(title, count):
        device.wait_for(lambda: len(browser.pushes) == count)
        device.deliver(decrypt(browser, browser.pushes[-1].body))
        device.wait_for(lambda: title in device.titles())

    first = user.send("Exporting", key="export")
    show("Exporting", 1)
    lookup = Hold(page, re.compile(f"ids={first['id']}"))
    user.send("Exported", key="export")
    held = lookup.first()
    show("Exported", 2)
    with page.expect_request_finished(lambda it: first["id"] in it.url):
        held.continue_()
    page.wait_for_timeout(500)  # Time in which the page would close it.
    assert device.titles() == ["Exported"]


@pytest.mark.usefixtures("npm")
def test_what_the_stack_pushes_is_decrypted_and_shown(device, visit, user):
    switch = switch_of(visit(WITH_PUSH))
    set_to(switch, on=True)
    [browser] = device.made

    for count, title in enumerate(("Exporting", "Größe <b>✓"), 1):
        user.send(title, body="12 orders", key="export", action_url="/exports/42")
        device.wait_for(lambda count=count: len(browser.pushes) == count)
        device.deliver(decrypt(browser, browser.pushes[-1].body))
        device.wait_for(lambda title=title: title in device.titles())
    assert device.shown() == [{"title": "Größe <b>✓", "body": "12 orders", "url": "/exports/42"}]

    device.deliver("not JSON")
    device.wait_for(lambda: "New notification" in device.titles())

    set_to(switch, on=False)
    assert device.held == {}
    device.wait_for(lambda: user.get("/devices")["devices"] == [])


def test_a_push_is_closed_once_its_notification_is_read(device, visit, user):
    far_down = user.send("Not loaded")
    user.send_all(*(f"n{number}" for number in range(20)))
    sent = [far_down, *(user.send(title) for title in ("Read", "Archived", "Unread"))]
    inbox = visit(WITH_PUSH)
    set_to(switch_of(inbox), on=True)
    inbox.button("Back").click()
    for it in sent:
        device.deliver(json.dumps({"id": it["id"], "title": it["title"], "count": 1}))
    device.deliver(json.dumps({"id": sent[1]["id"], "title": "Summary", "count": 12}))
    device.wait_for(lambda: len(device.titles()) == 5)

    inbox.act("Read", "Mark read")
    inbox.act("Archived", "Archive")
    device.wait_for(lambda: device.titles() == ["Not loaded", "Summary", "Unread"])
    user.post(f"/{far_down['id']}/read")
    device.wait_for(lambda: device.titles() == ["Summary", "Unread"])
    inbox.button("Mark all read").click()
    device.wait_for(lambda: device.titles() == [])


def test_permission_is_asked_only_in_a_click_and_trouble_is_explained(
    device, visit, site, user, page
):
    page.add_init_script(
        """window.asked = [];
        window.answer = "default";
        Object.defineProperty(Notification, "permission", {get: () => answer});
        // Safari asks only while the click is being handled, before anything is awaited.
        const listen = EventTarget.prototype.addEventListener;
        let handling = null;
        HTMLInputElement.prototype.addEventListener = function (type, listener) {
          listen.call(this, type, (event) => { handling = type; listener(event); handling = null });
        };
        Notification.requestPermission = async () => asked.push(handling) && answer;"""
    )
    del site.files["/sw.js"]
    inbox = visit(WITH_PUSH)
    switch = switch_of(inbox)
    expect(switch).not_to_be_checked()
    expect(inbox.element.get_by_label("Email what’s unread")).to_have_count(0)
    assert page.evaluate("asked") == []

    for answer, words in (("default", "choose Allow"), ("denied", "blocks"), ("granted", "set up")):
        page.evaluate("(it) => { answer = it }", answer)
        set_to(switch, on=False)
        expect(inbox.part("note").first).to_contain_text(words)
    assert page.evaluate("asked") == ["change"] * 3

    site.files["/sw.js"] = ("text/javascript", "")
    page.route("**/devices?*", lambda it: it.abort() if it.request.post_data else it.continue_())
    set_to(switch, on=False)
    expect(inbox.part("note").first).to_contain_text("Try again")
    assert (len(device.made), device.held, user.get("/devices")["devices"]) == (1, {}, [])

    page.add_init_script("delete window.PushManager")
    expect(switch_of(visit(WITH_PUSH))).to_be_disabled()
    expect(inbox.part("note").first).to_contain_text("Home Screen")


def test_a_sign_out_ends_push_until_the_same_user_is_back(subscribed, device, visit, page):
    def sign_out():
        page.evaluate("localStorage.clear()")
        page.route("**/token", lambda route: route.fulfill(status=401))

    sign_out()
    subscribed.element.evaluate("({client}) => client.checkUser()")
    expect_silence(device)

    page.unroute("**/token")
    expect(switch_of(visit(WITH_PUSH))).to_be_checked()
    assert (len(device.made), len(device.held)) == (2, 1)

    page.goto(f"{page.url}sw.js")  # which has no inbox to see what happens next
    sign_out()
    visit(WITH_PUSH, wait=False)
    expect_silence(device)


@pytest.mark.parametrize("tab", ["open", "closed"])
def test_the_next_user_gets_none_of_the_earlier_ones_pushes(
    subscribed, device, visit, stack, site, user, tab
):
    other = User(stack, f"{user.id}-other")
    site.make_token = other.token
    if tab == "open":
        subscribed.set(token=other.token())
    else:
        visit(WITH_PUSH)

    expect_silence(device)
    subscribed.wait_until(status="ready")
    expect(switch_of(subscribed)).not_to_be_checked()
    assert (len(device.made), other.get("/devices")["devices"]) == (1, [])


def test_an_outage_or_a_late_token_leaves_push_on(subscribed, device, visit, user, page):
    page.route("**/token", lambda route: route.fulfill(status=503))
    page.clock.install()
    with page.expect_response("**/bellpull-away.js?*"):
        visit(WITH_PUSH, wait=False).wait_until(status="error")
    page.clock.run_for(30_000)

    page.clock.pause_at(page.evaluate("Date.now() + 60_000") / 1000)
    with page.expect_response("**/bellpull-away.js?*"):
        inbox = visit('inline push-worker="/sw.js"', wait=False)
    expect(inbox.part("error")).to_contain_text("Sign in")
    inbox.set(token=user.token())
    inbox.wait_until(status="ready")

    expect(switch_of(inbox)).to_be_checked()
    assert (len(device.made), device.titles()) == (1, ["Private"])


def test_a_device_that_the_stack_has_dropped_shows_as_off(subscribed, device, stack, user):
    [known] = user.get("/devices")["devices"]
    stack.inbox(user.token(), "DELETE", f"/devices/{known['id']}")
    subscribed.button("Back").click()

    expect(switch_of(subscribed)).not_to_be_checked()
    assert device.held == {}


def test_the_applications_own_worker_keeps_what_is_its_own(device, visit, site, page):
    site.policy += "; require-trusted-types-for 'script'"
    trusted = 'trustedTypes.createPolicy("app", {createScriptURL: (it) => it}).createScriptURL'
    line = f'importScripts({trusted}("{site.api_url}/bellpull-worker.js"));'
    site.files["/sw.js?v=2"] = ("text/javascript", line)
    inbox = visit(WITH_PUSH)
    page.evaluate(
        f"""async () => {{
          await navigator.serviceWorker.register({trusted}("/sw.js?v=2"));
          window.own = await navigator.serviceWorker.ready;
          await own.showNotification("Its own");
          window.other = await own.pushManager.subscribe({{applicationServerKey: [4]}});
        }}"""
    )
    switch = switch_of(inbox)
    set_to(switch, on=False)
    assert device.held[f"{site.url}/"]["key"] == [4]

    page.evaluate("other.unsubscribe()")
    set_to(switch, on=True)
    assert list(device.held) == [f"{site.url}/"]
    device.deliver('{"title": "Private"}')
    device.wait_for(lambda: device.titles() == ["Its own", "Private"])

    page.evaluate(
        "async (url) => (await import(url)).endPush()", f"{site.api_url}/bellpull-away.js"
    )
    assert device.held == {}
    device.wait_for(lambda: device.titles() == ["Its own"])
