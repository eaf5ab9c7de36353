/** @import { InboxState } from "./types.js" */
/** @import { Api } from "./api.js" */
/** @import { BellpullError } from "./error.js" */
/** @import { Loader } from "./loader.js" */
/** @import { Replica } from "./replica.js" */
/** @import { InboxEvent } from "./wire.js" */

import { backoff, Timer } from "../timing.js";
import { Attention, Pulse } from "./attention.js";
import { meansSignedOut } from "./credential.js";
import { LiveSocket } from "./socket.js";

/** An event that seems to be missing is often just about to arrive. */
const GAP_GRACE = 500;
/** How long the event of the user's own change may take, before a reload confirms it instead. */
const EVENT_GRACE = 5000;
/** A socket goes on serving the user who opened it, so only a request can tell who is here now. */
const USER_CHECK_INTERVAL = 300_000;
/** Coming back to a tab fires several events, which are worth one check. */
const USER_CHECK_DELAY = 100;
/** A framework may give a new token function at every render. They are tried no oftener. */
const NEW_FUNCTION_INTERVAL = 2000;
/** Tabs whose pulses fall this close together share a ping. */
const PULSE_SLACK = 500;

/** Keeps the replica current: by socket while there is one, and by polling and reloading. */
export class Follower {
  #api;
  #replica;
  #loader;
  #onChange;
  #socket;
  /** @type {AbortController | null | undefined} present while following */
  #session;
  /** The expiry that the latest reloads were for, and how many they were. */
  #awaitedExpiry = { at: Infinity, reloads: 0 };

  #retry = new Timer(() => this.#loader.reload());
  #catchUp = new Timer(() => this.#loader.reload());
  #confirmation = new Timer(() => this.#loader.reload());
  #attention = new Attention();
  #pulse = new Pulse(this.#attention, () => this.#checkCurrent(this.#attention.pace - PULSE_SLACK));
  #routineCheck = new Timer(() => this.checkUser());
  #userCheckedAt = 0;
  #userCheck = new Timer(async () => {
    this.#userCheckedAt = Date.now();
    if (!(await this.#api.hasSameUser()) && this.#session) this.#checkPosition();
  });
  #expiry = new Timer(() => {
    this.#awaitedExpiry.reloads++;
    this.#loader.reload();
  });

  /**
   * @param {Api} api
   * @param {Replica} replica
   * @param {Loader} loader
   * @param {() => void} onChange
   */
  constructor(api, replica, loader, onChange) {
    this.#api = api;
    this.#replica = replica;
    this.#loader = loader;
    this.#onChange = onChange;
    this.#socket = new LiveSocket(api, {
      version: () => replica.version,
      pace: () => this.#attention.pace,
      onEvent: (event) => this.#receive(event),
      onPosition: (position) => {
        this.#pulse.restart();
        replica.checkAgainst(position);
        // The network is back, so there is no reason to sit out the backoff.
        if (loader.error?.status === 0) loader.reload();
        onChange();
      },
      onShared: (version) => {
        replica.mention(version);
        onChange();
      },
      onDown: onChange,
    });
  }

  get started() {
    return Boolean(this.#session);
  }

  /** @returns {InboxState["connection"]} */
  get connection() {
    const { status } = this.#socket;
    if (status !== "down") return status;
    // Offline, the token function is the first thing to fail, before any request is made.
    return this.#api.reachable && globalThis.navigator?.onLine !== false ? "polling" : "offline";
  }

  start() {
    if (this.#session) return;
    const { signal } = (this.#session = new AbortController());
    // The token function may have been replaced, or have another user, since the client stopped.
    this.#api.credential.forget();
    const connect = () => {
      this.#pulse.restart();
      this.#loader.reload();
      this.#socket.connect();
    };
    // "Offline" is only a hint, since the API may be on this machine: trying is the test.
    globalThis.addEventListener?.("offline", () => this.#socket.connect(), { signal });
    globalThis.addEventListener?.("online", connect, { signal });
    // A page that is frozen, or kept for the Back button, must leave the socket to another.
    let asleep = false;
    for (const type of ["freeze", "pagehide", "resume", "pageshow"]) {
      const sleeping = type === "freeze" || type === "pagehide";
      const onEvent = () => {
        if (sleeping) this.#socket.close();
        else if (asleep) connect();
        asleep = sleeping;
      };
      globalThis.addEventListener?.(type, onEvent, { signal, capture: true });
    }
    this.#attention.watch(() => this.#wake(), signal);
    const checkUser = () => this.checkUser();
    globalThis.addEventListener?.("focus", checkUser, { signal });
    // It tells only of cookies that the page may read, and not in every browser.
    const onCookie = () => this.#api.credential.source || this.checkUser();
    globalThis.cookieStore?.addEventListener("change", onCookie, { signal });
    connect();
  }

  /** @param {BellpullError | null} signedOut why the user is gone, unless another has come */
  restart(signedOut) {
    this.#socket.close();
    this.#loader.giveUp();
    if (signedOut) this.#loader.fail(signedOut);
    if (!this.#session) return;
    if (signedOut) return this.#socket.drop();
    this.#loader.reload();
    this.#socket.connect();
  }

  /** Find out soon whether the credential is still the same user's. */
  checkUser() {
    const wanted = Boolean(this.#session) && !this.#api.credential.fixed;
    if (wanted) this.#userCheck.set(USER_CHECK_DELAY);
  }

  /** Find out whether a new token function is the same user's. */
  checkFunction() {
    const wait = NEW_FUNCTION_INTERVAL - Math.abs(Date.now() - this.#userCheckedAt);
    this.#userCheck.runIf(this.started, Math.max(wait, 0));
  }

  stop() {
    this.#session?.abort();
    this.#session = null;
    this.#userCheck.clear();
    this.#pulse.stop();
    this.#socket.close();
    this.#loader.giveUp();
  }

  /** Set the timers for how things stand now. Call it after anything has changed. */
  plan() {
    const { busy, error, failures } = this.#loader;
    const { behind, awaitingEvent } = this.#replica;
    // The end of a load plans again, and after a failure only the backoff may cause another.
    const idle = Boolean(this.#session) && !busy;
    const healthy = idle && !error;

    const longest = this.#attention.present ? undefined : this.#attention.pace;
    this.#retry.runIf(idle && !healthy, backoff(failures - 1, error?.retryAfter, longest));
    this.#catchUp.runIf(healthy && behind, GAP_GRACE);
    this.#confirmation.runIf(healthy && awaitingEvent, EVENT_GRACE);
    this.#routineCheck.runIf(
      Boolean(this.#session) && !globalThis.document?.hidden,
      USER_CHECK_INTERVAL,
    );
    if (healthy) this.#planExpiry();
    else this.#expiry.clear();
  }

  /** Expiry makes no event, so the client has to be there when it happens. */
  #planExpiry() {
    const at = this.#replica.nextExpiry;
    if (at !== this.#awaitedExpiry.at) this.#awaitedExpiry = { at, reloads: 0 };
    const remaining = at - this.#api.now();
    // A clock that runs ahead makes reloads come too early. They must not come in a tight loop.
    this.#expiry.set(Math.max(remaining, 500 * 2 ** this.#awaitedExpiry.reloads));
  }

  /** @param {InboxEvent} event */
  async #receive(event) {
    const { payload } = event;
    if ("truncated" in payload && !payload.gone) {
      // Later events wait in the replica. If this fails, the truncated payload causes a reload.
      const { era } = this.#api;
      const path = `/${payload.id}?include_deleted=true`;
      event.payload = await this.#api.request("GET", path).catch(() => payload);
      if (era !== this.#api.era) return;
    }
    this.#replica.receive({ ...event, at: new Date(this.#api.now()).toISOString() });
    this.#onChange();
  }

  /** The count is the cheapest request, and its version says whether a reload is needed. */
  async #checkPosition() {
    const { era } = this.#api;
    try {
      this.#replica.checkAgainst(await this.#api.request("GET", "/count"));
      // Someone has signed in, and need not sit out the backoff.
      if (this.#session && this.#loader.error && meansSignedOut(this.#loader.error)) {
        this.#loader.reload();
        if (this.#socket.status === "down") this.#socket.connect();
      }
    } catch {
      // A reload reports the error, and backs off if it lasts.
      if (this.#session && era === this.#api.era && !this.#loader.error) this.#loader.reload();
    }
    this.#onChange();
  }

  /** @param {number} [unlessWithin] milliseconds within which an earlier pong will do */
  #checkCurrent(unlessWithin) {
    if (this.#socket.status === "live") this.#socket.ping(unlessWithin);
    // After a failure, only the backoff may cause another request.
    else if (!this.#loader.error) this.#checkPosition();
  }

  /** Timers stand still while a device sleeps, and its socket dies unnoticed. */
  #wake() {
    this.#pulse.restart();
    this.checkUser();
    const { error } = this.#loader;
    if (error) this.#retry.set(error.retryAfter * 1000);
    if (this.#socket.status === "down") this.#socket.connect();
    this.#checkCurrent();
    this.#onChange();
  }
}
