"""The first release's stack, filled through its API and upgraded in place, with its own clients."""

import json
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.e2e.browser.driving import User
from tests.e2e.stack import INBOX, PATIENCE, eventually, receive
from tests.e2e.upgrades import release_environment, running_release, running_upgrade
from tests.harness.answers import within

KEYED = {"user_id": "ada", "title": "Keyed", "idempotency_key": "once", "metadata": {"n": 1}}
# Its title is made by Bellpull, and is part of what the key stands for.
ACTIVITY = {"user_id": "ada", "actor_id": "bob", "action": "commented", "entity_type": "issue"}
ACTIVITY |= {"idempotency_key": "activity"}
NEWS = {"title": "News", "body": "For all", "send_email": True}
SCRIPT_HEADERS = {"Content-Type": "text/javascript", "Access-Control-Allow-Origin": "*"}
PREFERENCES = {"email_broadcasts": True, "muted_types": ["noise"], "muted_categories": ["ads"]}


@pytest.fixture(scope="module")
def upgrade(release, tmp_path_factory):
    state = tmp_path_factory.mktemp("upgrade") / "state"
    with running_release(release, state) as old:
        assert (state / "staged-project/layers/shared/python/bellpull/push.py").exists()
        held = fill(old)
        held.answers = answers(old, held)
    with running_upgrade(old) as new:
        held.stack, held.outputs = new, old.outputs
        held.answers_after = answers(held.stack, held)
        yield held


@pytest.fixture
def stack(upgrade):
    return upgrade.stack


def fill(stack):
    ada, token = User(stack, "ada"), stack.token("ada", role="admin")
    members = [{"id": "ada", "email": "ada@example.com"}, {"id": "bob", "name": "Bob"}]
    stack.invoke("DirectoryFunctionName", {"put": members})
    ids = {"cleared": ada.send("cleared")["id"]}
    stack.inbox(token, "DELETE")
    ids["read by all"] = ada.send("read by all")["id"]
    stack.inbox(token, "POST", "/read-all")
    ids |= {title: ada.send(title)["id"] for title in ("read", "trashed", "unread")}
    stack.inbox(token, "POST", f"/{ids['read']}/read")
    stack.inbox(token, "DELETE", f"/{ids['trashed']}")
    stack.inbox(token, "PATCH", "/preferences", json=PREFERENCES)
    keyed = [stack.invoke("CreateFunctionName", it)["notification"] for it in (KEYED, ACTIVITY)]
    news = f"/broadcast/{stack.inbox(token, 'POST', '/broadcast', json=NEWS)['broadcast']['id']}"
    eventually(lambda: stack.inbox(token, "GET", news)["broadcast"]["status"] == "done")
    return SimpleNamespace(
        ids=ids,
        token=token,
        keyed=keyed,
        news=news,
        mail=stack.mail(),
        api_key=stack.invoke("ApiKeysFunctionName", {"action": "issue", "user_id": "ada"}),
        cursor=stack.inbox(token, "GET", "?limit=2")["pagination"]["end_cursor"],
    )


def answers(stack, held):
    lists = ("", "?unread_only=true", "?include_deleted=only", f"?after={held.cursor}")
    paths = (*lists, "/count", "/preferences", held.news, f"/{held.ids['read by all']}")
    return {path: stack.inbox(held.token, "GET", path) for path in paths}


def test_every_answer_and_every_output_is_what_it_was(upgrade, stack):
    before = upgrade.answers
    assert (before["/count"]["unread_count"], before["/count"]["total"]) == (4, 6)
    assert within(before, upgrade.answers_after) == before
    assert stack.outputs.items() >= upgrade.outputs.items()


def test_keys_hold_and_nothing_is_done_twice(upgrade, stack):
    for payload, first in zip((KEYED, ACTIVITY), upgrade.keyed, strict=True):
        again = stack.invoke("CreateFunctionName", payload)
        assert (again["created"], again["notification"]["id"]) == (False, first["id"])
    key = {"X-API-Key": upgrade.api_key["key"]}
    assert stack.request("GET", INBOX, headers=key).status_code == 200
    assert stack.invoke(
        "ApiKeysFunctionName", {"action": "revoke", "key_id": upgrade.api_key["key_id"]}
    )
    assert stack.request("GET", INBOX, headers=key).status_code == 401
    assert stack.mail() == [], "The local mailbox starts empty, so this was sent again"


def test_the_link_in_a_mail_that_was_sent_still_unsubscribes(upgrade, stack):
    [mail] = upgrade.mail
    [link] = [word for word in mail["text"].split() if "/unsubscribe?" in word]
    assert stack.request("POST", link.removeprefix(stack.api_url)).status_code == 200
    changed = stack.inbox(upgrade.token, "GET", "/preferences")
    assert changed.items() >= (PREFERENCES | {"email_broadcasts": False}).items()


def test_all_that_was_stored_can_still_be_changed(upgrade, stack):
    token, ids = upgrade.token, upgrade.ids
    version = upgrade.answers["/count"]["version"]
    with stack.socket(token) as tab:
        stack.inbox(token, "POST", f"/{ids['read by all']}/unread")
        stack.inbox(token, "POST", f"/{ids['trashed']}/restore")
        stack.inbox(token, "POST", f"/{ids['unread']}/read")
        stack.inbox(token, "DELETE", f"/{ids['read']}")
        User(stack, "ada").send("Muted", type="noise")
        User(stack, "ada").send_all("One", "Two")
        stack.inbox(token, "POST", "/read-all")
        assert stack.inbox(token, "DELETE") == {"deleted": 10}
        heard = [receive(tab) for _ in range(9)]
    assert [it["version"] - version for it in heard] == list(range(1, 10))
    assert [it["unread_count"] for it in heard] == [5, 6, 5, 5, 5, 6, 7, 0, 0]
    assert stack.invoke("CheckFunctionName", {"user_id": "ada"})["consistent"]


RELEASED_PROGRAM = """
import json, sys
import bellpull_client
from bellpull_client import Bellpull, Conflict, Stack
from bellpull_client.tokens import sign_token

bellpull, user = Bellpull(Stack.local(sys.argv[1])), sys.argv[2]
assert bellpull.put_members([{"id": user, "name": "Cy"}]) == 1
first = bellpull.notify(user, "First", idempotency_key="k")["notification"]
try:
    bellpull.notify(user, "Other", idempotency_key="k")
except Conflict:
    assert bellpull.retract(user, first["id"])
assert len(bellpull.notify_many({"user_id": user, "title": str(n)} for n in range(120))) == 120
assert bellpull.revoke_key(bellpull.issue_key(user)["key_id"])
print(json.dumps([bellpull_client.__file__, sign_token(bellpull.stack, user)]))
"""


def test_the_released_python_client_works(stack, release, user):
    command = [sys.executable, "-c", RELEASED_PROGRAM, stack.state, user.id]
    printed = subprocess.check_output(command, env=release_environment(release), timeout=PATIENCE)
    loaded, token = json.loads(printed)
    assert loaded.startswith(str(release))
    assert stack.inbox(token, "GET", "/count")["unread_count"] == 120


@pytest.fixture
def served(release, page):
    """The requests for the script, each of which gets the released one."""
    script, served = release / "functions/get_script/bellpull.js", []

    def serve_the_released_one(route):
        served.append(route)
        route.fulfill(response=route.fetch(), body=script.read_bytes(), headers=SCRIPT_HEADERS)

    page.route("**/bellpull.js", serve_the_released_one)
    return served


def test_the_released_script_works(served, visit, user):
    user.send("Before")
    inbox = visit()
    user.send_all("One", "Two")
    expect(inbox.titles).to_have_text(["Two", "One", "Before"])
    inbox.act("One", "Move to trash")
    inbox.button("Mark all read").click()
    eventually(lambda: user.get("/count").items() >= {"unread_count": 0, "total": 2}.items())
    assert served


def test_the_released_script_follows_the_events_that_it_does_not_know(served, visit, user):
    def expect_shown(titles, badge):
        expect(inbox.titles).to_have_text(titles)
        expect(inbox.badge).to_have_text(badge)

    user.send("Started", key="export")
    asked = user.send("Approve?", buttons=[{"id": "yes", "label": "Yes"}])
    done, later = user.send("Done"), user.send("Later")
    inbox = visit()

    user.send("Half way", key="export")
    expect_shown(["Half way", "Later", "Done", "Approve?"], "4")
    user.update("export", title="Ready")
    eventually(
        lambda: inbox.element.evaluate(
            "({client}) => client.state.notifications[0].title == 'Ready'"
        )
    )
    # It writes a row's words only once, so it has the new ones when it next makes that row.
    inbox.show("Unread")
    inbox.show("All")
    expect_shown(["Ready", "Later", "Done", "Approve?"], "4")
    user.post(f"/{asked['id']}/answer", button="yes")
    expect(inbox.part("read").locator("[part=title]")).to_have_text(["Approve?"])
    user.post(f"/{done['id']}/archive")
    expect_shown(["Ready", "Later", "Approve?"], "2")
    user.post(f"/{later['id']}/snooze", until=(datetime.now(UTC) + timedelta(days=1)).isoformat())
    expect_shown(["Ready", "Approve?"], "1")
    user.snooze_briefly(later)
    expect_shown(["Later", "Ready", "Approve?"], "2")
    assert served
