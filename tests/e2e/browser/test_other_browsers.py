"""The inbox's main path in Firefox and WebKit. All other browser tests run in Chromium."""

import json
import shutil
import subprocess
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import pytest

from bellpull_dev.servers import alone
from tests.e2e.browser.host_site import HostSite
from tests.e2e.browser.remote_browser import RemoteBrowser, launch
from tests.e2e.stack import eventually

HERE = Path(__file__).parent
# Shorter than the client's 60-second poll, which would otherwise hide a lost live event.
SECONDS_TO_UPDATE = 30


def require(*names: str) -> str:
    """The path of the first of these programs that is installed. With none, skip the test."""
    found = next(filter(None, map(shutil.which, names)), None)
    return found or pytest.skip(f"No {' or '.join(names)} on the PATH")


def install_drivers() -> None:
    installed = HERE / "node_modules" / ".package-lock.json"
    lock = HERE / "package-lock.json"
    command = [require("npm"), "ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"]
    with alone(lock):
        if not installed.exists() or installed.stat().st_mtime < lock.stat().st_mtime:
            subprocess.run(command, cwd=HERE, check=True)


@pytest.fixture(params=["firefox", "webkit"])
def remote_browser(request: pytest.FixtureRequest) -> Iterator[RemoteBrowser]:
    if request.param == "firefox":
        program, wrapper = require("firefox-esr", "firefox"), []
    else:
        # WebKitGTK has no headless mode.
        require("xauth")
        program, wrapper = require("WebKitWebDriver"), [require("xvfb-run"), "--auto-servernum"]
    install_drivers()
    with launch(request.param, program, wrapper=wrapper) as browser:
        print("Browser version:", browser.call("version"))  # noqa: T201 - for a failure's report
        yield browser


class Tab:
    """A tab of the host site. It reads the page through inbox_probe.js."""

    def __init__(self, browser: RemoteBrowser, url: str) -> None:
        self._browser = browser
        self._id = browser.call("open", url)

    def probe(self, method: str, *arguments: object) -> Any:
        expression = f"probe.{method}(...{json.dumps(arguments)})"
        return self._browser.call("evaluate", self._id, expression)

    def click(self, selector: str, *, row: str | None = None) -> None:
        point = eventually(lambda: self.probe("clickablePoint", selector, row))
        self._browser.call("click", self._id, *point)

    def act(self, title: str, action: str) -> None:
        self.click(f'button[aria-label="{action}"]', row=title)

    def expect(self, *, badge: str, rows: dict[str, str]) -> None:
        """Wait for this badge and these rows, in order: "read" or "unread" by title."""
        shown = {"badge": badge, "rows": [list(row) for row in rows.items()]}
        expect_equal(lambda: self.probe("shown"), shown)


def expect_equal(read: Callable[[], object], expected: object) -> None:
    """Wait for a value. A failure shows the difference, which `eventually` alone does not."""
    with suppress(AssertionError):
        eventually(lambda: read() == expected, seconds=SECONDS_TO_UPDATE)
    assert read() == expected


@pytest.fixture
def open_tab(remote_browser: RemoteBrowser, site: HostSite) -> Iterator[Callable[[], Tab]]:
    """Open a tab and wait until it is live. An uncaught error or a CSP violation fails the test."""
    # Classic WebDriver cannot inject a script before the page's own, so the site serves the probe.
    # The policy allows only that extra file. As a classic script, it runs before any module.
    site.files["/probe.js"] = ("text/javascript", (HERE / "inbox_probe.js").read_text("utf-8"))
    site.policy = site.policy.replace("script-src ", f"script-src {site.url}/probe.js ")
    # WebKit requests an icon by itself, and reports a violation if the policy blocks it.
    site.policy += f"; img-src {site.url}/favicon.ico"
    site.markup = (
        '<bellpull-inbox token-url="/token"></bellpull-inbox><script src="/probe.js"></script>'
    )
    site.html_attributes = 'lang="en"'
    tabs: list[Tab] = []

    def open_tab() -> Tab:
        tab = Tab(remote_browser, site.url)
        tabs.append(tab)
        expect_equal(lambda: tab.probe("connection"), "live")
        return tab

    yield open_tab
    assert [error for tab in tabs for error in tab.probe("errors")] == []


def test_a_notification_arrives_is_read_and_is_archived_in_two_tabs(open_tab, user):
    first = open_tab()
    first.click("[part~=bell]")
    user.send("Build passed")
    first.expect(badge="1", rows={"Build passed": "unread"})
    first.act("Build passed", "Mark read")
    first.expect(badge="", rows={"Build passed": "read"})

    second = open_tab()
    second.click("[part~=bell]")
    second.expect(badge="", rows={"Build passed": "read"})

    def expect_in_both(*, badge, rows):
        for tab in (first, second):
            tab.expect(badge=badge, rows=rows)

    user.send("Review")
    user.send("Invoice")
    expect_in_both(
        badge="2", rows={"Invoice": "unread", "Review": "unread", "Build passed": "read"}
    )
    first.act("Review", "Mark read")
    expect_in_both(badge="1", rows={"Invoice": "unread", "Review": "read", "Build passed": "read"})
    first.act("Review", "Archive")
    expect_in_both(badge="1", rows={"Invoice": "unread", "Build passed": "read"})
    second.click("[role=tab][title=Archived]")
    second.expect(badge="1", rows={"Review": "read"})

    # The element updates optimistically, so the API may be a moment behind it.
    expect_equal(user.titles, ["Invoice", "Build passed"])
    expect_equal(lambda: user.titles("archived"), ["Review"])
    expect_equal(lambda: user.get("/count")["unread_count"], 1)
