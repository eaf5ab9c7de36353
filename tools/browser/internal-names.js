// Properties that only Bellpull's own code reads and writes, which the build shortens.
//
// A name that is left out costs a few bytes and nothing else. A name may be listed only if nothing
// outside uses it in any of the ways that this code does: not the public types, the server, another
// tab, or the browser. The build checks all but the last: `compare`, say, is
// a collator's, and `load` an event's.

const CLIENT = `
  accept accepted asked atHand awaitingEvent beginLoad behind busy changeFrom checkAgainst
  checkFunction claim giveUp
  confirmed connect copy create credential cursor drop endLoad era extended fail failures filtered
  fixed forget hasSameUser holding items json kind latest leave listeners loadNew mention narrowing
  newestId nextExpiry oldest onDown onEvent onMessage onPosition onRole onShared pace parameters
  plan post present propose ranges reachable receive refusal reject release reload reloads renewable
  response restart runIf running setClock sharedName shown source started takeArrivals tell unseen
  want watch
`;

const ELEMENT = `
  ahead announce announceArrival attachAway
  avatar commands controls day days description dismiss during
  element emit enter feedback focused focusedRow followCounts formats full head heading isAsking
  isCutOff isShown liveRegion locale main measure meta move moveFocus notice omitted relative render
  report reset rows short show showCount showTime showsUnseen snoozeUntil toTop toast toggleArchived
  toggleOrRestore trashOrPurge update
`;

export const INTERNAL_NAMES = (CLIENT + ELEMENT).trim().split(/\s+/);
