const DOUBLE_CLICK_MILLISECONDS = 500;
const DOUBLE_TAP_PIXELS = 24;

/** The last click on one of the page's own buttons, while a second one may still follow. */
let first;

function continuesGesture(event) {
  // `detail` counts a mouse's clicks, and is 0 for the keyboard.
  if (!first || event.detail === 0) return false;
  if (event.detail > 1) return true;
  // Some touch screens report both taps of a double tap as first clicks.
  const distance = Math.hypot(event.clientX - first.x, event.clientY - first.y);
  return event.timeStamp - first.time < DOUBLE_CLICK_MILLISECONDS && distance < DOUBLE_TAP_PIXELS;
}

function onClick(event) {
  if (continuesGesture(event)) {
    event.preventDefault();
    event.stopPropagation();
    return;
  }
  const onButton = event.detail > 0 && event.target.closest("button");
  first = onButton ? { x: event.clientX, y: event.clientY, time: event.timeStamp } : undefined;
}

function onKeyDown(event) {
  if (event.repeat && event.key === "Enter" && event.target.matches("button, input")) {
    event.preventDefault();
  }
}

/**
 * Make a double click, a double tap or a held Enter key press a button once. The second click is
 * ignored wherever it lands, since the first may have opened or closed a dialog under the pointer.
 */
export function ignoreRepeatedPresses() {
  document.addEventListener("click", onClick, { capture: true });
  document.addEventListener("keydown", onKeyDown, { capture: true });
  // A click after an edit is a new request, however soon it comes.
  document.addEventListener("input", () => (first = undefined));
}
