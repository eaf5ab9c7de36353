/** @import { BellpullClient } from "../client/types.js" */
/** @import { PushOptions, PushState } from "./types.js" */

import { Listeners } from "../client/listeners.js";
import { exclusively, forgetOwner, readOwner, writeOwner } from "./owner.js";
import { watchPresence } from "./presence.js";
import { closeReadPushes } from "./showing.js";
import { isSupported, silence, subscribe, subscriptionsTo } from "./subscription.js";
import { unsubscribe, WorkerError } from "./subscription.js";

/** Push on this device, for whoever is the client's user. types.ts documents it. */
export class PushSwitch {
  /** @type {PushState} */
  state = { status: isSupported() ? "checking" : "unsupported", busy: false, problem: null };

  #client;
  #worker;
  /** @type {Listeners<PushState>} */
  #listeners = new Listeners();

  /**
   * @param {BellpullClient} client
   * @param {PushOptions} options
   */
  constructor(client, { worker, patience }) {
    this.#client = client;
    this.#worker = worker;
    if (!isSupported()) return;
    closeReadPushes(client);
    watchPresence(client, {
      patience,
      onUser: (inbox) => {
        this.#set({ status: "checking", problem: null });
        this.#inBackground(() => this.#welcome(inbox));
      },
      onNobody: (last) => this.#inBackground(() => this.#suspend(last)),
    });
  }

  /** @param {(state: PushState) => void} listener */
  subscribe = (listener) => this.#listeners.add(listener);

  enable = () =>
    this.#onRequest(async () => {
      const { inbox } = this.#client.state;
      if (!inbox) throw new Error("Nobody is signed in.");
      // Before anything is awaited: Safari asks only within the click.
      const permission = await Notification.requestPermission();
      if (permission === "default") this.#set({ problem: "dismissed" });
      if (permission !== "granted") return;
      await exclusively(() =>
        this.#register(inbox).catch(async (error) => {
          await this.#giveUp(inbox);
          throw error;
        }),
      );
    });

  disable = () =>
    this.#onRequest(() =>
      exclusively(async () => {
        const id = await this.#giveUp(this.#client.state.inbox);
        // If this fails, the stack learns it from the push service.
        if (id) this.#client.removeDevice(id).catch(() => {});
      }),
    );

  refresh = async () => {
    if (!isSupported()) return;
    if (!this.state.busy) this.#set({ problem: null });
    await this.#inBackground(async () => {
      const owner = await readOwner();
      if (!owner?.id || owner.inbox !== this.#client.state.inbox) return;
      const { devices } = await this.#client.getDevices();
      if (!devices.some(({ id }) => id === owner.id)) await this.#giveUp(owner.inbox);
    });
  };

  /** @param {string} inbox */
  async #welcome(inbox) {
    const owner = await readOwner();
    if (owner?.inbox !== inbox) {
      await silence(owner);
      await forgetOwner();
    } else if (Notification.permission === "granted" && !(await isWorking(owner))) {
      // They are back after a sign-out, or the browser has let the subscription lapse.
      await this.#register(inbox);
    }
  }

  /**
   * The owner is kept, so that a session that has merely run out does not cost them their choice.
   * @param {string | null} last
   */
  async #suspend(last) {
    const owner = await readOwner();
    // Another tab may have a user of its own by now.
    if (!last || last === owner?.inbox) await silence(owner);
  }

  /** @param {string} inbox */
  async #register(inbox) {
    const checkUser = () => {
      if (this.#client.state.inbox !== inbox) throw new Error("The user has changed or left.");
    };
    const key = (await this.#client.getDevices()).public_key;
    checkUser();
    const earlier = await readOwner();
    await (earlier?.inbox === inbox ? unsubscribe(earlier.key) : silence(earlier));
    // First, so that a tab that closes half way leaves no subscription without an owner.
    await writeOwner({ inbox, key });
    const subscription = await subscribe(this.#worker, key);
    checkUser();
    const { device } = await this.#client.addDevice(subscription.toJSON());
    await writeOwner({ inbox, key, endpoint: subscription.endpoint, id: device.id });
  }

  /**
   * @param {string | null} inbox
   * @returns {Promise<string | undefined>} the id that the device had
   */
  async #giveUp(inbox) {
    const owner = await readOwner();
    if (owner?.inbox !== inbox) return;
    await unsubscribe(owner.key);
    await forgetOwner();
    return owner.id;
  }

  /** @param {() => Promise<void>} task that the user has asked for, and is told the outcome of */
  async #onRequest(task) {
    if (!isSupported() || this.state.busy) return;
    this.#set({ busy: true, problem: null });
    try {
      await task();
    } catch (error) {
      warn(error);
      this.#set({ problem: error instanceof WorkerError ? "worker" : "failed" });
    }
    this.#set({ status: await this.#look(), busy: false });
  }

  /** @param {() => Promise<void>} task */
  async #inBackground(task) {
    await exclusively(task).catch(warn);
    this.#set({ status: await this.#look() });
  }

  /** @returns {Promise<PushState["status"]>} */
  async #look() {
    if (Notification.permission === "denied") return "denied";
    try {
      const owner = await readOwner();
      return owner?.inbox === this.#client.state.inbox && (await isWorking(owner)) ? "on" : "off";
    } catch {
      return "off";
    }
  }

  /** @param {Partial<PushState>} changes */
  #set(changes) {
    const next = { ...this.state, ...changes };
    if (JSON.stringify(next) === JSON.stringify(this.state)) return;
    this.state = next;
    this.#listeners.tell(() => this.state);
  }
}

/** @param {import("./owner.js").Owner} owner */
const isWorking = async ({ key, endpoint }) =>
  (await subscriptionsTo(key)).some((it) => it.endpoint === endpoint);

/** @param {any} error */
const warn = (error) => console.warn(`Bellpull: push: ${error?.message}`);
