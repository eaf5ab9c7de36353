"""The two sides of a test: the service that sends, and the inbox as its user finds it."""

import json
import re
from datetime import UTC, datetime, timedelta
from typing import Any
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import (
    BrowserContext,
    Locator,
    Page,
    Request,
    Route,
    WebSocket,
    WebSocketRoute,
    expect,
)

from tests.e2e.stack import INBOX, Stack, eventually

LIST_REQUEST = re.compile(r"/api/v1/notifications\?")
on_a_phone = pytest.mark.profile(
    viewport={"width": 390, "height": 740}, has_touch=True, is_mobile=True
)
FOCUS_IS_VISIBLE = """({shadowRoot: root}) => {
  const focused = root.activeElement;
  if (!focused?.checkVisibility({opacityProperty: true})) return false;
  // A click draws no ring, so what has to be in sight is the row that the keys would act on.
  if (focused.matches("li :not(:focus-visible)")) {
    const [row, view] = ["li", "#view"].map((it) => focused.closest(it).getBoundingClientRect());
    return Math.min(row.bottom, view.bottom) - Math.max(row.top, view.top) >= 16;
  }
  const {x, y, width, height} = focused.getBoundingClientRect();
  const shown = root.elementFromPoint(x + width / 2, y + height / 2);
  return focused.contains(shown) || shown?.part.contains("new") || false;
}"""


def stop_clock(page: Page) -> None:
    """Pause the installed clock, at a time that is still ahead when a busy machine gets to it."""
    page.clock.pause_at(page.evaluate("Date.now() + 15_000") / 1000)


class User:
    """One user's inbox, reached without the browser."""

    def __init__(self, stack: Stack, user_id: str) -> None:
        self.stack = stack
        self.id = user_id

    def token(self, ttl_seconds: int = 3600) -> str:
        return self.stack.token(self.id, ttl_seconds=ttl_seconds)

    def send(self, title: str, **fields: Any) -> dict[str, Any]:
        payload = {"user_id": self.id, "title": title, **fields}
        return self.stack.invoke("CreateFunctionName", payload)["notification"]

    def send_all(self, *titles: str) -> None:
        batch = [{"user_id": self.id, "title": title} for title in titles]
        self.stack.invoke("CreateFunctionName", {"notifications": batch})

    def update(self, key: str, **fields: Any) -> None:
        self.stack.invoke("UpdateFunctionName", {"user_id": self.id, "key": key, "set": fields})

    def retract(self, notification: dict[str, Any]) -> None:
        self.stack.invoke("RetractFunctionName", {"user_id": self.id, "id": notification["id"]})

    def get(self, path: str) -> dict[str, Any]:
        return self.stack.inbox(self.token(), "GET", path)

    def post(self, path: str, **body: Any) -> dict[str, Any]:
        return self.stack.inbox(self.token(), "POST", path, json=body)

    def snooze_briefly(self, notification: dict[str, Any]) -> None:
        """Have it wake as soon as can be. On a slow machine the time may pass on its way there."""
        for seconds in (1, 5, 25):
            until = datetime.now(UTC) + timedelta(seconds=seconds)
            answer = self.stack.request(
                "POST",
                f"{INBOX}/{notification['id']}/snooze",
                headers={"Authorization": f"Bearer {self.token()}"},
                json={"until": until.isoformat()},
            )
            if answer.is_success:
                return
        raise AssertionError(answer.text)

    def titles(self, view: str = "inbox") -> list[str]:
        query = "include_deleted=only" if view == "trash" else f"view={view}"
        return [it["title"] for it in self.get(f"?{query}&limit=100")["notifications"]]


class Inbox:
    """A <bellpull-inbox> in a page."""

    def __init__(self, page: Page, selector: str = "bellpull-inbox") -> None:
        self.page = page
        self.element = page.locator(selector)
        self.titles = self.part("title")
        self.badge = self.part("badge")

    def part(self, name: str) -> Locator:
        return self.element.locator(f"[part~={name}]")

    def button(self, name: str) -> Locator:
        return self.element.get_by_role("button", name=name, exact=True)

    def row(self, title: str) -> Locator:
        return self.part("item").filter(has=self.page.get_by_text(title, exact=True))

    def act(self, title: str, action: str) -> None:
        self.row(title).get_by_role("button", name=action, exact=True).click()

    def place_of(self, title: str, action: str) -> tuple[float, float]:
        box = self.row(title).get_by_role("button", name=action, exact=True).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def focus_is_visible(self) -> bool:
        return self.element.evaluate(FOCUS_IS_VISIBLE)

    def until(self, look: Any) -> Any:
        """Wait for a true value, while Playwright goes on handling the page's events."""
        return eventually(lambda: self.page.wait_for_timeout(25) or look(), pause=0, seconds=30)

    def show(self, view: str) -> None:
        self.element.get_by_role("tab", name=view).click()

    def set(self, **properties: object) -> None:
        self.element.evaluate("(inbox, given) => void Object.assign(inbox, given)", properties)

    def wait_until(self, **state: str) -> None:
        """Wait for the client's state to have these values."""
        self.element.evaluate(
            """({client}, wanted) => new Promise((resolve, reject) => {
              const check = (state) =>
                Object.entries(wanted).every(([key, value]) => state[key] === value) && resolve();
              client.subscribe(check);
              check(client.state);
              setTimeout(() => reject(new Error(JSON.stringify(client.state))), 60_000);
            })""",
            state,
        )

    def expect_announced(self, text: str) -> None:
        """For a change, this comes only once the server has accepted it."""
        expect(self.element.locator("div[role=status]")).to_contain_text(text)

    def record(self, event: str) -> None:
        self.page.evaluate(
            """(type) => {
              window.recorded = [];
              document.addEventListener(type, ({detail}) => recorded.push(detail));
            }""",
            event,
        )

    def recorded(self) -> list[dict[str, Any]]:
        return self.page.evaluate("recorded")


class Hold:
    """Keeps a page's matching requests waiting until the test answers them."""

    def __init__(self, page: Page, url: str | re.Pattern[str]) -> None:
        self._page = page
        self._routes: list[Route] = []
        page.route(url, self._keep)

    def first(self) -> Route:
        for _ in range(600):
            if self._routes:
                return self._routes[0]
            self._page.wait_for_timeout(50)
        raise AssertionError("The page made no such request.")

    def _keep(self, route: Route) -> None:
        self._routes.append(route)


class Wire:
    """Stands between a page and its sockets, where it can lose what passes."""

    def __init__(self, page: Page) -> None:
        self.sockets: list[WebSocketRoute] = []
        self.lost_versions: set[int] = set()
        self._cut: list[WebSocketRoute] = []
        page.route_web_socket(re.compile(""), self._connect)

    def cut(self) -> None:
        """Make the open sockets silent without closing them, as a dead network does."""
        self._cut = list(self.sockets)

    def _connect(self, socket: WebSocketRoute) -> None:
        def forward(text: str | bytes) -> None:
            message = json.loads(text)
            lost = "payload" in message and message["version"] in self.lost_versions
            if socket not in self._cut and not lost:
                socket.send(text)

        self.sockets.append(socket)
        socket.connect_to_server().on_message(forward)


class Traffic:
    """What all of a browser's tabs ask of the stack."""

    def __init__(self, context: BrowserContext) -> None:
        self.requests: list[str] = []
        self.sockets: list[WebSocket] = []
        context.on("request", self._note)
        context.on("page", self._watch)
        for page in context.pages:
            self._watch(page)

    def _note(self, request: Request) -> None:
        _, found, path = urlsplit(request.url).path.partition(INBOX)
        if found:
            self.requests.append(f"{request.method} {path}")

    def _watch(self, page: Page) -> None:
        page.on("websocket", self._keep)

    def _keep(self, socket: WebSocket) -> None:
        self.sockets.append(socket)
