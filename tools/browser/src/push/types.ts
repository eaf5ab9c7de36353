// The public interface of `bellpull/push`. The build generates its declarations from this file.

export * from "./index.js";

export interface PushOptions {
  /** The address of the service worker's file, on the page's own origin. */
  worker: string;
  /**
   * The milliseconds for which a page may be without a credential after loading, before its user
   * counts as signed out. The default is 10,000.
   */
  patience?: number;
}

/** An immutable snapshot. */
export interface PushState {
  /** `denied`: the browser blocks this site's notifications, which only its settings can undo. */
  readonly status: "checking" | "on" | "off" | "denied" | "unsupported";
  /** Whether `enable` or `disable` is at work. Further calls are then passed over. */
  readonly busy: boolean;
  /**
   * Why the latest of those failed. `dismissed`: the user left the browser's question unanswered.
   * `worker`: the file is missing or broken. The console has the cause of that, and of `failed`.
   */
  readonly problem: "dismissed" | "worker" | "failed" | null;
}

/** Push on this device. Its functions can be called without their object, and never reject. */
export interface PushSwitch {
  readonly state: PushState;
  /** Call `listener` with each new state. Returns a function that unsubscribes. */
  subscribe(listener: (state: PushState) => void): () => void;
  /** It asks for permission, so call it straight from a click. */
  enable(): Promise<void>;
  disable(): Promise<void>;
  /** Look again at the browser, and ask the stack whether it still has this device. */
  refresh(): Promise<void>;
}
