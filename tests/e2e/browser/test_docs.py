"""The examples for a web page, as the docs have them."""

import re

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import Inbox
from tests.e2e.browser.pushing import Device
from tests.harness.manual import examples

FRONTEND, CLIENT = "docs/frontend.md", "docs/client.md"
APPLICATION = """
const auth = {getAccessToken: async () => (await (await fetch("/token")).json()).token};
const checkbox = document.querySelector("input");
window.drawn = new Set();
window.toasts = [];
const draw = (rows, count) => drawn.add(`${rows.map((it) => it.title)} ${count}`);
const showToast = (title) => toasts.push(title);
const showError = showToast;
"""


@pytest.fixture
def show(site, page):
    """Serve the examples as a page of their own, with the stack for the API."""

    def local(text):
        text = re.sub(r"https://(YOUR-)?API", site.api_url, text)
        return re.sub(r"/(your-token-route|bellpull-token)", "/token", text)

    def show(html, policy=""):
        site.policy = local(policy).replace("wss://SOCKET-HOST", "ws://127.0.0.1:*")
        site.files["/"] = ("text/html", f"<!doctype html><meta charset=utf-8>{local(html)}")
        site.files["/sw.js"] = ("text/javascript", local(examples(FRONTEND, "js")[2]))
        page.goto(site.url)
        return Inbox(page)

    return show


@pytest.fixture
def device(context, page, push_service):
    context.grant_permissions(["notifications"])
    return Device(context, page, push_service)


@pytest.mark.parametrize("doc", ["README.md", FRONTEND])
def test_two_lines_give_a_live_bell_under_the_policy_shown(show, user, doc):
    policy = " ".join(examples(FRONTEND, "csp")[0].split())
    inbox = show(examples(doc, "html")[0], policy)
    user.send("Hello")
    expect(inbox.badge).to_have_text("1")
    inbox.wait_until(connection="live")


def test_the_words_the_styles_and_push_of_the_element(show, device, user, page):
    [script, _], *_, element = (it.splitlines() for it in examples(FRONTEND, "html"))
    _, words, _, ending = examples(FRONTEND, "js")
    inbox = show(
        f"{script}{element[0]}<style>{examples(FRONTEND, 'css')[0]}</style>"
        f"<script type=module>{words}</script><script type=module>"
        + ending.replace("await endPush();", "window.signOut = () => endPush();")
        + "</script>"
    )
    user.send("Hello")
    inbox.button("Mitteilungen, 1 ungelesen").click()
    expect(inbox.part("item")).to_have_css("border-left-color", "rgb(15, 118, 110)")
    inbox.button("Preferences").click()
    inbox.element.get_by_role("switch", name="Push to this device").click()
    device.wait_for(lambda: user.get("/devices")["devices"])
    page.evaluate("signOut()")
    assert device.held == {}


def test_the_toasts_the_slots_and_custom_content(show, user, page):
    first, toasts, slots, _ = examples(FRONTEND, "html")
    script = first.splitlines()[0]
    inbox = show(script + toasts)
    inbox.wait_until(status="ready", connection="live")
    sent = user.send("Hello")
    expect(inbox.part("arrival")).to_have_text("Hello")
    user.retract(sent)

    show(f"{script}{slots}<script type=module>{examples(FRONTEND, 'js')[0]}</script>")
    inbox.part("bell").click()
    expect(page.get_by_text("Nothing needs your attention.")).to_be_visible()
    expect(page.get_by_role("link", name="Notification settings")).to_be_visible()
    user.send("Invoice 7", type="invoice", metadata={"amount": 120})
    expect(page.locator(".invoice-card")).to_have_text("Invoice 7: 120")


def test_the_headless_client_with_a_view_a_toast_and_push(show, device, user, page):
    code = re.sub(r'"bellpull\S*"; // or from (".*")', r"\1;", "".join(examples(CLIENT, "js")))
    show(f"<input type=checkbox><script type=module>{APPLICATION}{code}</script>")
    page.wait_for_function("drawn.has(' 0')")
    page.get_by_role("checkbox").click()
    device.wait_for(lambda: user.get("/devices")["devices"])
    user.send("Invoice", category="billing")
    page.wait_for_function("drawn.has('Invoice 1') && drawn.has('Invoice undefined')")
    page.wait_for_function("toasts.includes('Invoice')")
