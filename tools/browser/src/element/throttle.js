import { Timer } from "../timing.js";

const PERIOD = 250;
const CALLS_PER_PERIOD = 5;

/**
 * Limits how often the list is drawn, so that a flood of events leaves the page responsive. The
 * user's input lifts the limit, so that a key or a click acts on current rows and shows at once.
 * @param {() => void} draw
 * @param {ShadowRoot} root
 * @param {AbortSignal} signal
 */
export function throttle(draw, root, signal) {
  let calls = 0;
  const period = new Timer(flush);

  function flush() {
    const isStale = calls > CALLS_PER_PERIOD;
    calls = 0;
    if (isStale && !signal.aborted) request();
  }

  function request() {
    period.runIf(true, PERIOD);
    if (++calls <= CALLS_PER_PERIOD) draw();
  }

  for (const type of ["keydown", "click"]) {
    root.addEventListener(type, flush, { capture: true, signal });
  }
  return request;
}
