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
        site.files["/sw.js"] = ("text/javascript", local(examples(FRONTEND, "js")[1]))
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
    [script, _], element = (it.splitlines() for it in examples(FRONTEND, "html"))
    words, _, ending = examples(FRONTEND, "js")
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


def test_the_headless_client_with_a_view_a_toast_and_push(show, device, user, page):
    code = re.sub(r'"bellpull\S*"; // or from (".*")', r"\1;", "".join(examples(CLIENT, "js")))
    show(f"<input type=checkbox><script type=module>{APPLICATION}{code}</script>")
    page.wait_for_function("drawn.has(' 0')")
    page.get_by_role("checkbox").click()
    device.wait_for(lambda: user.get("/devices")["devices"])
    user.send("Invoice", category="billing")
    page.wait_for_function("drawn.has('Invoice 1') && drawn.has('Invoice undefined')")
    page.wait_for_function("toasts.includes('Invoice')")
