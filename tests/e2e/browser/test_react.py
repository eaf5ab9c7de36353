"""The npm package, packed and installed into an application that is made of the docs' examples."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect

from bellpull_dev import releases
from tests.e2e.browser.conftest import SOURCE
from tests.e2e.browser.driving import Inbox, Traffic
from tests.e2e.browser.pushing import Device

APPLICATION = Path(__file__).with_name("react_app")
TOOLS = SOURCE / "node_modules" / ".bin"
EXAMPLES = re.compile(r"```tsx\n// (\S+)\n(.*?)```", re.DOTALL)
PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>Application</title>
<link rel="icon" href="/icon"><div id="root">{}</div>
<script type="module" src="/app.js"></script>"""


def run(folder, *command):
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return result


def install(folder, package):
    run(folder, "npm", "install", "--ignore-scripts", "--no-audit", "--no-fund", package)


def bundle(folder, entry, *options):
    return run(folder, TOOLS / "esbuild", entry, "--bundle", "--format=esm", *options).stdout


@pytest.fixture(scope="module", params=["18", "19"])
def application(request, package, stack, tmp_path_factory):
    folder = tmp_path_factory.mktemp("application")
    shutil.copytree(APPLICATION, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("1?"))
    shutil.copytree(APPLICATION / request.param, folder, dirs_exist_ok=True)
    for name, code in EXAMPLES.findall((SOURCE.parents[1] / "docs/react.md").read_text("utf-8")):
        (folder / name).write_text(code.replace("https://API", stack.api_url), "utf-8")
    install(folder, package)
    return folder


def test_it_is_typed_for_node_and_for_a_bundler(application):
    for options in ([], ["--module", "esnext", "--moduleResolution", "bundler"]):
        assert run(application, TOOLS / "tsc", *options).stdout == ""


def test_every_script_has_a_source_map_that_holds_its_source(application):
    scripts = list((application / "node_modules/bellpull/lib").glob("*.js"))
    assert len(scripts) == 7
    for script in scripts:
        assert f"sourceMappingURL={script.name}.map" in script.read_text("utf-8")
        source_map = json.loads(script.with_suffix(".js.map").read_text("utf-8"))
        embedded = dict(zip(source_map["sources"], source_map["sourcesContent"], strict=True))
        sources = {
            it: (SOURCE / "lib" / it).resolve().read_text("utf-8")
            for it in embedded
            if it.endswith(".js")
        }
        assert embedded.items() >= sources.items() > {}.items()


def test_code_that_was_typed_against_0_2_0_still_compiles(application, tmp_path):
    if not releases.is_in_history(releases.FORMAT_2):
        pytest.skip("needs git, and a clone with the whole history")
    released = releases.unpack(releases.FORMAT_2, tmp_path) / "tools/browser/types"
    folder = application / "compatibility"
    folder.mkdir()
    for path in released.iterdir():
        # Two copies of a global declaration would clash.
        text = re.split(r"(?m)^declare (?:global|module)", path.read_text("utf-8"))[0]
        (folder / path.name).write_text(text, "utf-8")
    shutil.copy(APPLICATION.with_name("released_types.ts"), folder)
    shutil.copy(SOURCE.parents[1] / "functions/get_script/bellpull.d.ts", folder / "served.d.ts")
    shutil.copy(application / "tsconfig.json", folder)
    try:
        assert run(folder, TOOLS / "tsc", "--skipLibCheck").stdout == ""
    finally:
        shutil.rmtree(folder)


@pytest.fixture
def rendered(application, site):
    """What the application's server writes, which the site then serves."""
    # Node itself imports the package here, as it does on a server.
    (application / "server.js").write_text(bundle(application, "server.tsx", "--packages=external"))
    rendered = run(application, "node", "server.js")
    site.policy = "script-src 'self'"
    site.files = {
        "/": ("text/html", PAGE.format(rendered.stdout.strip())),
        "/app.js": ("text/javascript", bundle(application, "browser.tsx")),
        "/bellpull-token": site.answer("/token"),
    }
    return rendered


def test_it_renders_on_a_server_hydrates_and_comes_alive(rendered, site, user, page, axe):
    assert rendered.stderr == ""
    assert "<bellpull-inbox" in rendered.stdout
    complaints = []
    page.on("console", lambda it: it.type in ("warning", "error") and complaints.append(it.text))
    traffic = Traffic(page.context)
    user.send("Earlier", category="billing")

    page.goto(site.url)
    bell, routed = Inbox(page, "header bellpull-inbox"), Inbox(page, "#routed.wide")
    expect(bell.badge).to_have_text("1")
    bell.wait_until(connection="live")
    user.send("Invoice", category="billing")
    user.send("Mentioned", type="mention", link="/threads/7")

    billing = page.locator("main > section button")
    expect(billing).to_have_text(["Invoice", "Earlier"])
    expect(routed.titles).to_have_text(["Mentioned"])
    expect(routed.part("heading")).to_have_text("Mentions, of 3")
    expect(page.locator("output")).to_have_text("Invoice, Mentioned")
    page.get_by_label("Route").press_sequentially("a new token function with each key", delay=70)
    assert sorted(traffic.requests) == ["GET ", "GET ", "GET ", "POST /socket-ticket"]
    assert len(traffic.sockets) == 1

    routed.titles.click()
    expect(page.get_by_label("Route")).to_have_value("/threads/7")
    billing.first.click()
    expect(billing).to_have_text(["Earlier"])
    expect(bell.badge).to_have_text("1")
    assert (axe(page), complaints) == ([], [])


@pytest.mark.usefixtures("rendered")
def test_the_props_and_the_hooks_answer_archive_and_count(site, user, page):
    user.send("Invoice", category="billing")
    user.send("Pay?", category="billing", buttons=[{"id": "pay", "label": "Pay"}])
    page.goto(site.url)
    expect(Inbox(page, "header bellpull-inbox").badge).to_have_text("2")
    page.get_by_label("Route").fill("/triage")
    inbox, summary = Inbox(page, "#triage"), page.locator("aside > p")
    expect(summary).to_have_text("billing 2, unseen 2, answer none")

    inbox.show("Money")
    inbox.button("Pay").click()
    page.get_by_role("button", name="Seen").click()
    expect(summary).to_have_text("billing 1, unseen 0, answer pay")
    expect(inbox.part("selected")).to_have_text("Money1")
    expect(inbox.button("Snooze")).to_have_count(0)

    inbox.act("Invoice", "Archive")
    expect(inbox.titles).to_have_text(["Pay?"])
    page.get_by_role("button", name="Bring back Invoice").click()
    expect(inbox.titles).to_have_text(["Pay?", "Invoice"])


@pytest.mark.usefixtures("rendered")
def test_the_footer_the_empty_state_and_rows_take_react_nodes(site, user, page):
    # In development, React 18 also reports an error that a boundary has caught as uncaught.
    page.add_init_script(
        "addEventListener('error', (it) => /A bug/.test(it.message) && it.preventDefault())"
    )
    page.goto(site.url)
    Inbox(page, "header bellpull-inbox").part("bell").wait_for()
    page.wait_for_function("() => document.querySelector('bellpull-inbox').client?.state.inbox")
    page.get_by_label("Route").fill("/customised")
    inbox = Inbox(page, "#customised")
    expect(inbox.element.get_by_text("Nothing here")).to_be_visible()
    expect(inbox.element.get_by_role("link", name="See all")).to_be_visible()

    for title in ("Plain", "Throws", "Throws late", "Custom"):
        sent = user.send(title, category="custom")
    expect(inbox.part("arrival").last).to_contain_text("Custom")
    inbox.button("Custom clicked 0, of 4").click()

    expect(inbox.button("Custom clicked 1, of 4")).to_be_visible()
    expect(inbox.titles).to_have_text(["Throws late", "Throws", "Plain"])
    user.retract(sent)
    expect(inbox.element.get_by_text("clicked")).to_have_count(0)


@pytest.mark.usefixtures("rendered")
def test_the_hooks_and_the_element_share_the_switch_for_push(
    application, site, user, page, push_service
):
    (application / "sw.js").write_text('import "bellpull/worker";')
    site.files["/sw.js"] = ("text/javascript", bundle(application, "sw.js"))
    page.context.grant_permissions(["notifications"])
    device = Device(page.context, page, push_service)
    page.goto(site.url)
    page.get_by_label("Route").fill("/away")
    inbox = Inbox(page, "section bellpull-inbox")

    page.get_by_label("One mail a day").click()
    expect(page.get_by_label("One mail a day")).to_be_checked()
    inbox.button("Preferences").click()
    expect(inbox.element.get_by_label("Email what’s unread")).to_have_value("daily")
    inbox.element.get_by_label("Email what’s unread").select_option("Never")
    expect(page.get_by_label("One mail a day")).not_to_be_checked()
    page.get_by_role("button", name="Turn push on").click()
    expect(page.get_by_role("button", name="Turn push off")).to_be_visible()
    expect(inbox.element.get_by_role("switch", name="Push to this device")).to_be_checked()
    assert len(user.get("/devices")["devices"]) == 1

    device.deliver('{"title": "From the package"}')
    device.wait_for(lambda: device.titles() == ["From the package"])


def test_the_hooks_alone_bring_none_of_the_element(application):
    for names, has_element in (("BellpullProvider, useNotifications", False), ("Inbox", True)):
        (application / "some.js").write_text(f'export {{ {names} }} from "bellpull/react";')
        assert ("attachShadow" in bundle(application, "some.js")) == has_element


def test_without_react_the_client_works_and_says_what_it_needs(package, tmp_path):
    (tmp_path / "package.json").write_text('{"type": "module"}')
    (tmp_path / "main.js").write_text(
        """import { BellpullClient } from "bellpull";
        import "bellpull/element";
        console.log(new BellpullClient({ apiUrl: "/api" }).state.status);
        try { new BellpullClient() } catch ({ message }) { console.log(message) }"""
    )
    install(tmp_path, package)

    assert [it.name for it in (tmp_path / "node_modules").glob("[!.]*")] == ["bellpull"]
    assert run(tmp_path, "node", "main.js").stdout.startswith("loading\nBellpull needs an apiUrl")
