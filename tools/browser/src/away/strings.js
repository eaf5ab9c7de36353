/** @type {import("../types.js").AwayStrings} */
export const ENGLISH = {
  away: "When you’re away",

  pushHere: "Push to this device",
  pushWaiting: "Waiting for your browser…",
  pushDenied:
    "Your browser blocks notifications from this site. Allow them in its site settings, then try again.",
  pushDismissed: "Your browser needs your permission. Switch this on again, and choose Allow.",
  pushUnsupported:
    "This browser can’t get push notifications here. On an iPhone or iPad, add this site to the Home Screen first.",
  pushNotSetUp: "Push isn’t set up properly on this site. Please tell its support.",
  pushFailed: "Couldn’t change push on this device. Try again.",

  emailFrequency: "Email what’s unread",
  emailUnread: "After a short while",
  emailDaily: "Once a day",
  emailWeekly: "On Mondays",
  emailNever: "Never",
  digestTime: "Send it at",

  quietHours: "Quiet hours",
  quietHint:
    "Email and push wait until they end, except for anything critical and for emailed announcements.",
  quietFrom: "From",
  quietTo: "Until",
  quietSameTimes: "Choose two different times. These aren’t saved.",
  timeZone: "Time zone",
  useOwnZone: (zone) => `Use this device’s zone, ${zone}`,

  category: "Category",
  email: "Email",
  push: "Push",
  byEmail: (category) => `${category} by email`,
  byPush: (category) => `${category} by push`,
};
