"""An impatient user in two tabs, on a slow and unreliable network."""

import random

import pytest

from tests.e2e.browser.network import Fault, is_change

ROUNDS = 10
GESTURES_PER_ROUND = 6
VIEWS = {"All": "", "Unread": "&read=false", "Archived": "&view=archived"}
VIEWS |= {"Snoozed": "&view=snoozed", "Trash": "&include_deleted=only"}
KEYS = ["j", "j", "k", "Home", "End", "e", "e", "u", "Delete", "r", "z"]
STATE = ("is_read", "archived_at", "snoozed_until", "deleted_at")

# Notes the row that each gesture begins on. The second click of a double click does not count.
NOTE_AIM = """({shadowRoot: root}) => {
  window.aimed = new Set();
  let undoable;
  const note = (event) => {
    const row = event.composedPath().find((it) => it.localName === "li");
    const isAim = event.key ? /^(e|u|r|Delete|Enter)$/.test(event.key) : event.detail === 1;
    const title = row?.querySelector("[part=title]").textContent;
    if (row && isAim) aimed.add(title);
    if (event.key === "z") aimed.add(undoable);
    // A gesture that brings up a new Undo is the one that Z takes back.
    const undo = () => root.querySelector("[part=toast] [part=button]");
    const before = undo();
    const after = () => title && undo() && undo() !== before && (undoable = title);
    addEventListener(event.type === "click" ? "click" : "keyup", after, {once: true});
  };
  for (const type of ["click", "keydown"]) addEventListener(type, note, true);
}"""
PLACES = """({shadowRoot: root}) => [...root.querySelectorAll("li button[title]")].flatMap((it) => {
  const {x, y, width, height} = it.getBoundingClientRect();
  const place = [x + width / 2, y + height / 2];
  return it.contains(root.elementFromPoint(...place)) ? [place] : [];
})"""
SHOWN = """({shadowRoot: root}) => ({
  view: root.querySelector("[part~=selected]").firstChild.data,
  badge: root.querySelector("[part=badge]").textContent,
  rows: [...root.querySelectorAll("li")].map((row) =>
    [row.querySelector("[part=title]").textContent, row.part.contains("read")]),
})"""


def everything(user):
    listed = user.get("?view=all&include_deleted=true&limit=100")["notifications"]
    return {it["title"]: [it[name] for name in STATE] for it in listed}


def gesture(choose, inbox):
    page, places = inbox.page, inbox.element.evaluate(PLACES)
    kind = choose.choice(["click", "double click", "double click", "keys", "keys", "view"])
    if kind == "view" or not places:
        inbox.show(choose.choice([*VIEWS, "All", "All"]))
        inbox.wait_until(status="ready")
    elif kind == "keys":
        for key in choose.choices(KEYS, k=4):
            page.keyboard.press(key)
    else:
        page.mouse.click(*choose.choice(places), click_count=1 if kind == "click" else 2)
    if inbox.part("snooze-menu").count():
        page.keyboard.press("Enter") if choose.random() < 0.7 else inbox.part("heading").click()


def disagreement(inbox, user):
    shown = inbox.element.evaluate(SHOWN)
    listed = user.get(f"?limit=100{VIEWS[shown['view']]}")
    rows = [[it["title"], it["is_read"]] for it in listed["notifications"]]
    expected = shown | {"badge": str(listed["unread_count"] or ""), "rows": rows}
    return None if shown == expected else (shown, expected)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_nothing_changes_but_what_was_aimed_at(network, visit, user, context, seed):
    choose, weather = random.Random(seed), random.Random(-seed)
    user.send_all(*(f"n{number}" for number in range(14)))
    tabs = [visit(), visit(tab=context.new_page())]
    for tab in tabs:
        tab.element.evaluate(NOTE_AIM)
    network.latency = lambda: weather.choice([0, 0.05, 0.4])
    network.fault = lambda method, path: (
        weather.choice([*Fault, *[None] * 9]) if is_change(method, path) else None
    )
    changed = set()

    for number in range(ROUNDS):
        if number % 2:
            user.send(f"late {number}")
        before = everything(user)
        for _ in range(GESTURES_PER_ROUND):
            gesture(choose, tabs[choose.random() < 0.3])
        for tab in tabs:
            # This read waits for every change that the tab has begun.
            tab.element.evaluate("({client}) => client.getPreferences()")

        after = everything(user)
        aimed = {title for tab in tabs for title in tab.page.evaluate("[...aimed]")}
        now_changed = {title for title in before if before[title] != after.get(title)}
        assert now_changed <= aimed, f"round {number}"
        changed |= now_changed
        for tab in tabs:
            tab.page.evaluate("aimed.clear()")
            tab.until(lambda tab=tab: not disagreement(tab, user))
            tab.until(tab.focus_is_visible)

    assert len(changed) >= 5, "The gestures missed, so they tested nothing"
