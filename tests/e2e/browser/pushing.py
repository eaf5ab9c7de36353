"""Chromium's side of push, with the mock on loopback in place of its own push service."""

import json
import subprocess
from typing import Any

from playwright.sync_api import BrowserContext, Page

from tests.e2e.browser.conftest import SOURCE
from tests.e2e.stack import eventually
from tests.harness.push_service import Browser, PushService, base64url

# The real manager is never reached, so nothing is asked of Google.
MANAGER = """
if (globalThis.ServiceWorkerRegistration) {
  Object.defineProperty(ServiceWorkerRegistration.prototype, "pushManager", {
    get() {
      const {scope} = this;
      const made = (held) => held && {
        endpoint: held.json.endpoint,
        options: {applicationServerKey: Uint8Array.from(held.key).buffer},
        toJSON: () => held.json,
        unsubscribe: () => mockPush("unsubscribe", scope),
      };
      return {
        getSubscription: () => mockPush("get", scope).then(made),
        subscribe: ({applicationServerKey}) =>
          mockPush("subscribe", scope, [...applicationServerKey]).then(made),
      };
    },
  });
}"""

SHOWN = """async () => {
  const registrations = await navigator.serviceWorker.getRegistrations();
  const shown = await Promise.all(registrations.map((it) => it.getNotifications()));
  return shown.flat().map(({title, body, data}) => ({title, body, url: data?.url ?? null}));
}"""

DECRYPT = """
const {key, authSecret, body} = JSON.parse(process.argv[1]);
const privateKey = require("node:crypto").createECDH("prime256v1");
privateKey.setPrivateKey(key, "hex");
const options = {version: "aes128gcm", privateKey, authSecret};
process.stdout.write(require("http_ece").decrypt(Buffer.from(body, "hex"), options));
"""


class Device:
    """A browser profile's subscriptions, which outlast its pages."""

    def __init__(self, context: BrowserContext, page: Page, service: PushService) -> None:
        self.made: list[Browser] = []
        self.held: dict[str, dict[str, Any]] = {}
        """By their registrations' scopes."""
        self._page = page
        self._service = service
        context.expose_function("mockPush", self._manage)
        context.add_init_script(MANAGER)

    def _manage(self, action: str, scope: str, key: list[int] | None = None) -> object:
        if action == "unsubscribe":
            return bool(self.held.pop(scope, None))
        if action == "subscribe" and scope not in self.held:
            self.made.append(self._service.subscribe())
            self.held[scope] = {"json": self.made[-1].subscription, "key": key}
        return self.held.get(scope)

    def deliver(self, text: str) -> None:
        """Hand a push to the subscribed worker, as the browser does once it has decrypted one."""
        [scope] = self.held
        known: list[dict[str, str]] = []
        session = self._page.context.new_cdp_session(self._page)
        session.on(
            "ServiceWorker.workerRegistrationUpdated", lambda it: known.extend(it["registrations"])
        )
        session.send("ServiceWorker.enable")
        found = self.wait_for(lambda: [it for it in known if it["scopeURL"] == scope])[0]
        target = {
            "origin": self._page.evaluate("origin"),
            "registrationId": found["registrationId"],
        }
        session.send("ServiceWorker.deliverPushMessage", target | {"data": text})

    def shown(self) -> list[dict[str, str]]:
        return self._page.evaluate(SHOWN)

    def titles(self) -> list[str]:
        return sorted(it["title"] for it in self.shown())

    def wait_for(self, look: Any) -> Any:
        """Playwright hears from the browser only while it is being called."""
        return eventually(lambda: self._page.wait_for_timeout(25) or look(), pause=0)


def decrypt(browser: Browser, body: bytes) -> str:
    """By npm's http_ece, which shares no code with the stack."""
    key = f"{browser.key.private_numbers().private_value:064x}"
    given = json.dumps({"key": key, "authSecret": base64url(browser.auth), "body": body.hex()})
    return subprocess.check_output(["node", "-e", DECRYPT, given], cwd=SOURCE, encoding="utf-8")
