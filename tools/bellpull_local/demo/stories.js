import { invoke, pause } from "./backend.js";
import { ACTORS, SAMPLES } from "./samples.js";

export const APPROVERS = { "approver-1": "Ada", "approver-2": "Grace", "approver-3": "Alan" };

const COMMENTS = [
  ["Ada Lovelace", "Could we move the launch to **Thursday**?"],
  ["Grace Hopper", "Thursday works, once `deploy.sh` is fixed."],
  ["Ada Lovelace", "It is fixed in [pull request 318](#pull-318)."],
  ["Alan Turing", "I have read it, and it looks *right* to me."],
  ["Katherine Johnson", "Then it is settled: **Thursday at 10**."],
];

/** Each is what one of your services would do. */
export const STORIES = {
  async comments(user_id) {
    for (const [name, markdown] of COMMENTS) {
      const comment = {
        user_id,
        key: "launch-plan:comments",
        title: `${name} commented on Launch plan`,
        group_title: "{actors} commented on Launch plan",
        markdown,
        actor_id: name.split(" ")[0].toLowerCase(),
        actor_name: name,
        color: "accent",
        category: "comments",
        action_url: "/docs/launch-plan",
      };
      await invoke("send", comment);
      await pause(700);
    }
    return "Five comments, one row.";
  },

  async export(user_id) {
    const started = { user_id, key: "export:42", type: "info", title: "Exporting 12,000 orders" };
    const { notification } = await invoke("send", { ...started, progress: 0 });
    // By its id, so that a second click takes the row over from this one.
    const update = (sequence, set) =>
      invoke("update", { user_id, id: notification.id, sequence, set });
    for (const progress of [20, 40, 60, 80, 100]) {
      await update(progress, { progress });
      await pause(500);
    }
    await update(101, {
      type: "success",
      title: "Your export is ready",
      markdown: "Download `orders.csv` within seven days.",
      progress: null,
      action_url: "/exports/42",
    });
    return "The export has finished.";
  },

  async approval(user_id) {
    const request = {
      ...ACTORS.teammate,
      user_id,
      key: "expense:7",
      title: "Teammate asks you to approve an expense",
      markdown: "**€240** for a train to the conference",
      category: "billing",
      metadata: { story: "approval" },
      buttons: [
        { id: "approve", label: "Approve", style: "primary" },
        { id: "reject", label: "Reject" },
      ],
    };
    await invoke("send", request);
    return "Now answer it in the inbox.";
  },

  async approvers() {
    const request = {
      ...ACTORS.teammate,
      to: { users: Object.keys(APPROVERS) },
      key: "release:4.2",
      title: "Teammate asks for one of you to approve release 4.2",
      markdown: "All **212** checks have passed.",
      metadata: { story: "approvers", names: APPROVERS },
      buttons: [
        { id: "approve", label: "Approve", style: "primary" },
        { id: "reject", label: "Reject" },
      ],
    };
    await invoke("send-to-many", request);
    return "One send, three inboxes.";
  },

  async backlog(user_id) {
    const notifications = Array.from({ length: 30 }, (_, index) => {
      const sample = SAMPLES[index % SAMPLES.length];
      return { ...sample, user_id, title: `${sample.title} (${30 - index})` };
    });
    await invoke("send", { notifications });
    return "Sent 30. Press ? in the inbox for all of its keys.";
  },

  async away(user_id) {
    const [urgent, ...others] = SAMPLES.map((it) => ({ ...it, user_id, send_email: true }));
    await invoke("send", { ...urgent, critical: true });
    await invoke("send", { notifications: others });
    return "The critical one is emailed now: see Emails sent, below. What you leave unread of the other three follows in one email, after EmailDelayMinutes (10 by default).";
  },
};
