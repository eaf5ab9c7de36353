"""Long names and long translations stay readable."""

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import on_a_phone

GERMAN = {
    "markAllRead": "Alle als gelesen markieren",
    "archiveRead": "Gelesene archivieren",
    "clearAll": "Alle löschen",
}
LONGER = GERMAN | {"clearAll": "Alle Benachrichtigungen endgültig löschen"}
# Whether each character is the topmost thing at its own place, and so is not cut off or covered.
IS_READABLE = """(name) => [...name.firstChild.data].every((character, index) => {
  const range = new Range();
  range.setStart(name.firstChild, index);
  range.setEnd(name.firstChild, index + 1);
  const {x, y, width, height} = range.getBoundingClientRect();
  const topmost = name.getRootNode().elementFromPoint(x + width / 2, y + height / 2);
  return !character.trim() || topmost === name;
})"""


@pytest.mark.parametrize("screen", ["desktop", pytest.param("phone", marks=on_a_phone)])
@pytest.mark.parametrize("direction", ["ltr", "rtl"])
def test_the_whole_name_of_an_actor_can_be_read(visit, user, page, axe, screen, direction):
    names = ["Maria Fernanda Rodriguez", "Wolfeschlegelsteinhausenbergerdorff-Montgomery Hubert"]
    for name in names:
        user.send("Commented", body="word " * 60, actor_id=name, actor_name=name)
    inbox = visit(html=f'lang="en" dir="{direction}"')
    expect(inbox.button("Show more")).to_have_count(2)

    for name in names:
        assert inbox.part("actor").get_by_text(name).evaluate(IS_READABLE), name
    assert axe(page) == []


@pytest.mark.parametrize("screen", ["desktop", pytest.param("phone", marks=on_a_phone)])
@pytest.mark.parametrize("strings", [GERMAN, LONGER], ids=["german", "longer"])
def test_long_labels_fit_and_the_destructive_one_stands_apart(visit, user, screen, strings):
    user.send("Hallo")
    inbox = visit(html='lang="de"')
    inbox.set(strings=strings)
    expect(inbox.button(strings["clearAll"])).to_be_visible()

    footer = inbox.part("footer").bounding_box()
    *harmless, destructive = (inbox.button(it).bounding_box() for it in strings.values())

    assert destructive["x"] + destructive["width"] <= footer["x"] + footer["width"]
    for box in harmless:
        assert box["x"] + box["width"] + 16 <= destructive["x"]
    for label in strings.values():
        assert inbox.button(label).evaluate("(it) => it.scrollWidth <= it.clientWidth")
