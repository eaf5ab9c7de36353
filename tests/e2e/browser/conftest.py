import os
import shutil
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Browser, BrowserContext, Page, expect, sync_playwright

from bellpull_dev import ROOT
from bellpull_dev.servers import alone
from tests.e2e.browser.driving import Inbox, User
from tests.e2e.browser.host_site import HostSite, serve
from tests.e2e.browser.network import Network, proxy
from tests.e2e.stack import Stack

SOURCE = ROOT / "tools" / "browser"

# Only a failure waits this long. A cold function on a busy machine can take many seconds.
expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def npm() -> Callable[..., subprocess.CompletedProcess[str]]:
    """Run npm in tools/browser, whose packages are installed first if need be."""
    program = shutil.which("npm") or pytest.skip("Node.js is not installed: no npm on the PATH")

    def run(*arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [program, *arguments], cwd=SOURCE, capture_output=True, text=True, check=False
        )

    installed = SOURCE / "node_modules" / ".package-lock.json"
    lock = SOURCE / "package-lock.json"
    with alone(lock):
        if not installed.exists() or installed.stat().st_mtime < lock.stat().st_mtime:
            result = run("ci", "--ignore-scripts", "--no-audit", "--no-fund")
            assert result.returncode == 0, result.stderr
    return run


@pytest.fixture(scope="session")
def package(npm: object, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The npm package, packed as the docs say from a copy that has nothing installed or built."""
    checkout, application = (tmp_path_factory.mktemp(it) for it in ("checkout", "packing"))
    ignored = [it.strip("/").split("/")[-1] for it in (SOURCE / ".gitignore").read_text().split()]
    shutil.copytree(SOURCE, checkout / "tools/browser", ignore=shutil.ignore_patterns(*ignored))
    for path in ("LICENSE", "docs/openapi.json"):
        (checkout / path).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / path, checkout / path)
    command = ["npm", "pack", "--silent", checkout / "tools/browser"]
    return application / subprocess.check_output(command, cwd=application, text=True).strip()


@pytest.fixture(scope="session")
def axe(npm: object) -> Callable[[Page], list[str]]:
    """List a page's accessibility violations."""
    source = (SOURCE / "node_modules" / "axe-core" / "axe.min.js").read_text(encoding="utf-8")

    def violations(page: Page) -> list[str]:
        if not page.evaluate("'axe' in window"):
            page.evaluate(source)
        # Text that is still fading in would be measured at the wrong contrast.
        results = page.evaluate(
            """() => {
              for (const inbox of document.querySelectorAll("bellpull-inbox")) {
                for (const animation of inbox.shadowRoot.getAnimations()) animation.finish();
              }
              return axe.run({preload: false, resultTypes: ["violations"]});
            }"""
        )
        return [
            f"{rule['id']}: {node['html']} {node['failureSummary']}"
            for rule in results["violations"]
            for node in rule["nodes"]
        ]

    return violations


# Not for the session: while Playwright runs, its event loop keeps other tests from starting one.
@pytest.fixture(scope="package")
def browser() -> Iterator[Browser]:
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed: no chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=Path(__file__).with_name("chromium.sh"),
            env=os.environ | {"CHROMIUM": program},
            args=["--disable-background-networking", "--disable-gpu"],
        )


@pytest.fixture
def context(browser: Browser, request: pytest.FixtureRequest) -> Iterator[BrowserContext]:
    """A browser profile. An uncaught error or a breach of the policy in it fails the test.

    The marker `profile` passes options, such as a time zone or a touch screen.
    """
    faults: list[str] = []
    marker = request.node.get_closest_marker("profile")
    with browser.new_context(locale="en-GB", **(marker.kwargs if marker else {})) as context:
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.expose_binding("reportFault", lambda _source, text: faults.append(text))
        context.add_init_script(
            """addEventListener("securitypolicyviolation", (event) =>
                 reportFault(`${event.violatedDirective} blocked ${event.blockedURI}`))"""
        )
        yield context
        # A route that is still at work when the browser closes would fail the next test.
        for routed in (context, *context.pages):
            routed.unroute_all(behavior="ignoreErrors")
    assert faults == []


@pytest.fixture
def page(context: BrowserContext) -> Page:
    return context.new_page()


@pytest.fixture
def user(stack: Stack, user: str) -> User:
    return User(stack, user)


@pytest.fixture
def site(stack: Stack, user: User) -> Iterator[HostSite]:
    with serve(HostSite(stack.api_url, user.token)) as site:
        yield site


@pytest.fixture
def network(site: HostSite) -> Iterator[Network]:
    """Make the host site reach the stack through a proxy that the test controls."""
    with proxy(site.api_url) as network:
        site.api_url = network.url
        yield network


@pytest.fixture
def visit(site: HostSite, page: Page) -> Callable[..., Inbox]:
    """Load the host site, and by default open its inbox and wait until that is live."""

    def visit(
        attributes: str = 'token-url="/token"',
        *,
        html: str = 'lang="en"',
        tab: Page = page,
        wait: bool = True,
    ) -> Inbox:
        site.markup = f"<bellpull-inbox {attributes}></bellpull-inbox>"
        site.html_attributes = html
        tab.goto(site.url)
        inbox = Inbox(tab)
        if wait:
            inbox.wait_until(status="ready", connection="live")
            if "inline" not in attributes:
                inbox.part("bell").click()
                expect(inbox.part("selected")).to_be_focused()
        return inbox

    return visit
