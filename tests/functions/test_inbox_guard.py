"""A page that shows one user's inbox must not act on the next user's."""

import pytest

from bellpull_dev import template
from tests.harness.world import INBOX

ROUTES = [it for it in template.routes() if it.path.startswith(INBOX)]


@pytest.fixture
def table_url():
    return None


def test_lists_counts_and_tickets_name_their_inbox_alike_for_every_credential(world, ada):
    key = world.invoke("manage_keys", {"action": "issue", "user_id": "ada"})["key"]
    answers = [ada.call("GET").ok(), ada.call("POST", "/socket-ticket").ok()]
    answers.append(world.http("GET", f"{INBOX}/unread-count", headers={"X-API-Key": key}).ok())
    assert {it["inbox"] for it in answers} == {ada.inbox}


def test_no_two_inboxes_have_one_name_and_none_tells_whose_it_is(world):
    owners = [("ursula", "default"), ("ursula", "acme"), ("acme", "ursula"), ("u", "rsulaacme")]
    names = {world.user(*owner).inbox for owner in owners}
    assert len(names) == len(owners)
    assert "ursula" not in str(names)


def test_every_route_refuses_another_inbox_before_it_touches_the_table(world, ada):
    bob, adas = world.user("bob", role="admin"), ada.inbox
    [id_] = bob.send_many(1)
    world.wire.calls.clear()
    for method, path, _ in ROUTES:
        reply = bob.call(method, path.removeprefix(INBOX).replace("{id}", id_), inbox=adas)
        assert reply.refusal == (409, "other_inbox"), (method, path)
    assert world.wire.calls == []
    assert len(ROUTES) > 25


def test_every_route_takes_the_callers_own_at_no_cost(world):
    for method, path, _ in ROUTES:
        outcomes = []
        for guarded in (False, True):
            user = world.user(f"{method} {path} {guarded}", role="admin")
            query = {"inbox" if guarded else "_": user.inbox}
            place = path.removeprefix(INBOX).replace("{id}", user.send()["id"])
            world.wire.calls.clear()
            status = user.call(method, place, **query).status
            outcomes.append(
                (
                    status,
                    [it.operation for it in world.wire.calls if it.service != "secretsmanager"],
                )
            )
        assert outcomes[0] == outcomes[1], (method, path)


def test_a_token_that_only_watches_leaves_enrolment_to_the_users_own(world):
    world.user("ada", enrol=False).socket()
    assert [it for it in world.items() if it["pk"].startswith("directory#")] == []
    world.user("ada", email="ada@example.com").socket()
    assert "ada@example.com" in [it.get("email") for it in world.items()]
