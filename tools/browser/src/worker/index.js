// What an application's service worker loads. It only adds listeners, so the worker keeps its own.

import { follow } from "./click.js";
import { show } from "./show.js";

// The types of a page and of a worker cannot be loaded together.
const worker = /** @type {any} */ (globalThis);

worker.addEventListener("push", (/** @type {any} */ event) => {
  event.waitUntil(show(worker.registration, event.data, worker.bellpullStrings));
});

worker.addEventListener("notificationclick", (/** @type {any} */ event) => {
  const { notification } = event;
  if (!notification.data?.bellpull) return;
  notification.close();
  event.waitUntil(follow(worker.clients, notification.data.url, worker.location.origin));
});
