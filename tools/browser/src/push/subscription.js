// The browser's side of push: the service worker's registration, and its subscription.

/** @import { Owner } from "./owner.js" */

import { showingPushes } from "./showing.js";

/** A scope with no pages in it. The default one would displace the application's own worker. */
const OWN_SCOPE = "bellpull-push/";
/** A browser that cannot reach its push service may never answer. */
const TIMEOUT = 30_000;

/** The application's worker file cannot be used, which only its developer can mend. */
export class WorkerError extends Error {}

/** None of these is there on a page that is not secure, or in a tab on an iPhone. */
export const isSupported = () =>
  Boolean(globalThis.navigator?.serviceWorker && globalThis.PushManager && globalThis.Notification);

/**
 * This browser's subscriptions to the stack. One that the application has made for another sender
 * is not among them.
 * @param {string | undefined} key
 */
export async function subscriptionsTo(key) {
  const found = [];
  for (const { scope, pushManager } of await navigator.serviceWorker.getRegistrations()) {
    const subscription = await pushManager.getSubscription();
    const isOurs = scope.endsWith(`/${OWN_SCOPE}`) || (subscription && keyOf(subscription) === key);
    if (subscription && isOurs) found.push(subscription);
  }
  return found;
}

/**
 * It needs no credential. The stack forgets the device when the push service says that it is gone.
 * @param {string | undefined} key
 */
export async function unsubscribe(key) {
  for (const subscription of await subscriptionsTo(key)) await subscription.unsubscribe();
}

/**
 * Get no more of a user's pushes, and take away those that are showing.
 * @param {Owner | undefined} owner
 */
export async function silence(owner) {
  try {
    await unsubscribe(owner?.key);
  } finally {
    for (const push of await showingPushes()) push.close();
  }
}

/**
 * @param {string} worker the address of the application's file
 * @param {string} key
 */
export async function subscribe(worker, key) {
  const { pushManager } = await inTime(activate(worker)).catch((cause) => {
    throw new WorkerError(`${worker} cannot be run as a service worker: ${cause}`, { cause });
  });
  const present = await pushManager.getSubscription();
  if (present && keyOf(present) !== key) {
    throw new WorkerError(`${worker} gets another sender's pushes. Name a file of Bellpull's own.`);
  }
  const bytes = atob(key.replaceAll("-", "+").replaceAll("_", "/"));
  const applicationServerKey = Uint8Array.from(bytes, (byte) => byte.charCodeAt(0));
  return inTime(pushManager.subscribe({ userVisibleOnly: true, applicationServerKey }));
}

/**
 * The application's own registration of the file if it has one, with its scope and its options.
 * @param {string} worker
 * @returns {Promise<ServiceWorkerRegistration>}
 */
async function activate(worker) {
  const { serviceWorker } = navigator;
  const file = new URL(worker, document.baseURI);
  const registration =
    (await serviceWorker.getRegistrations()).find((it) => {
      const script = (it.installing ?? it.waiting ?? it.active)?.scriptURL;
      return script && new URL(script).pathname === file.pathname;
    }) ?? (await serviceWorker.register(file.href, { scope: new URL(OWN_SCOPE, file).href }));

  const coming = registration.installing ?? registration.waiting;
  while (!registration.active) {
    if (!coming || coming.state === "redundant") throw new Error("It failed to install.");
    await new Promise((changed) => coming.addEventListener("statechange", changed, { once: true }));
  }
  return registration;
}

/** @param {PushSubscription} subscription */
function keyOf({ options }) {
  const bytes = new Uint8Array(options.applicationServerKey ?? new ArrayBuffer(0));
  const base64 = btoa(String.fromCharCode(...bytes));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/**
 * @template Value
 * @param {Promise<Value>} promise
 * @returns {Promise<Value>}
 */
const inTime = (promise) =>
  new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error("The browser did not answer.")), TIMEOUT);
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
