"""What three tabs cost over a working day in which nothing happens, beside the first release."""

import json
from collections import Counter

import pytest

from bellpull_bench.traffic import IDLE_DAY
from tests.e2e.browser.driving import Traffic
from tests.e2e.browser.test_tabs import HIDE

DAY_SECONDS, STEP_SECONDS = 8 * 3600, 30
# A jump of the clock must not overtake an answer. This counts what is on its way in each tab.
COUNT_WAITING = """
  window.waiting = 0;
  const realFetch = fetch;
  window.fetch = async (...given) => {
    waiting++;
    try {
      const response = await realFetch(...given);
      await response.clone().text();
      return response;
    } finally { waiting-- }
  };
  window.WebSocket = class extends EventTarget {
    static OPEN = 1;
    readyState = 1;
    constructor() { super(); queueMicrotask(() => this.dispatchEvent(new Event("open"))) }
    close() {}
    async send(text) {
      waiting++;
      this.dispatchEvent(new MessageEvent("message", {data: await exchange(text)}));
      waiting--;
    }
  };
  window.settled = async () => {
    const {port1, port2} = new MessageChannel();
    for (let calm = 0; calm < 3; calm = waiting ? 0 : calm + 1) {
      await new Promise((go) => { port1.onmessage = go; port2.postMessage(0) });
    }
  };
"""


@pytest.fixture
def count_a_day(browser, visit):
    """The requests are real. The socket's far end is here, which is quicker than 2,880 pings."""

    def count(visible, script=None):
        counted = Counter()

        def exchange(text):
            asked = json.loads(text)["type"]
            counted[asked] += 1
            answer = {"ping": "pong", "subscribe": "subscribed"}[asked]
            return json.dumps({"type": answer, "version": 0, "unread_count": 0})

        with browser.new_context() as context:
            context.clock.install()
            context.expose_function("exchange", exchange)
            context.add_init_script(COUNT_WAITING)
            if script:
                headers = {"Access-Control-Allow-Origin": "*"}
                context.route("**/bellpull.js", lambda it: it.fulfill(path=script, headers=headers))
            traffic = Traffic(context)
            tabs = [visit('inline token-url="/token"', tab=context.new_page()) for _ in range(3)]
            for tab in tabs[visible:]:
                tab.page.evaluate(HIDE)
            for _ in range(DAY_SECONDS // STEP_SECONDS):
                context.clock.fast_forward(STEP_SECONDS * 1000)
                for tab in tabs:
                    tab.page.evaluate("settled()")
            for tab in tabs:
                tab.wait_until(connection="live")
        return {**counted, "requests": len(traffic.requests)}

    return count


def billed(counted):
    """API Gateway charges the same for a request, for a socket's message and for its answer."""
    return 2 * (counted["ping"] + counted["subscribe"]) + counted["requests"]


@pytest.mark.slow
def test_three_idle_tabs_cost_a_tenth_of_what_they_did(count_a_day, release):
    before = count_a_day(visible=1, script=release / "functions/get_script/bellpull.js")
    now = count_a_day(visible=1)
    print(before, now)  # noqa: T201  (docs/performance.md gives these)

    assert now["ping"] >= DAY_SECONDS // 330, "It has stopped checking"
    assert billed(now) * 10 <= billed(before)
    assert billed(now) <= 1.1 * billed(IDLE_DAY), "The bill is worked out from these"
