"""Invoke, store, push, list, read: on the deployed stack, with real clients."""

from samtranslator.yaml_helper import yaml_parse

from bellpull_local.project import Project
from tests.e2e.stack import INBOX, eventually, receive


def send(stack, user, title):
    return stack.invoke("CreateFunctionName", {"user_id": user, "title": title})["notification"]


def walk_the_main_path(stack, user, *, version):
    """Send two and read one, in an inbox that is at `version` and has nothing unread."""
    other = f"{user}_other_{version}"
    token = stack.token(user)
    with (
        stack.socket(token) as tab,
        stack.socket(token) as second_tab,
        stack.socket(stack.token(other)) as others_tab,
    ):
        first, second = send(stack, user, "First"), send(stack, user, "Second")
        assert stack.inbox(token, "GET", "?read=false")["notifications"] == [second, first]
        assert stack.inbox(token, "GET", "/count")["unread_count"] == 2
        assert stack.inbox(token, "POST", f"/{first['id']}/read")["is_read"] is True

        for socket in (tab, second_tab):
            events = [receive(socket) for _ in range(3)]
            assert [(e["type"], e["version"], e["unread_count"], e["payload"]) for e in events] == [
                ("notification.created", version + 1, 1, first),
                ("notification.created", version + 2, 2, second),
                ("notification.read", version + 3, 1, {"ids": [first["id"]]}),
            ]

        # Had any of those reached the other user, it would have come before this.
        own = send(stack, other, "Own")
        assert receive(others_tab)["payload"] == own


def test_every_socket_of_one_user_gets_each_event(stack, user):
    walk_the_main_path(stack, user, version=0)


def test_every_socket_of_one_user_gets_each_event_before_and_after_a_restart(own_dev, user):
    with own_dev() as dev:
        stack = dev.ready()
        token = stack.token(user)
        walk_the_main_path(stack, user, version=0)
        assert stack.inbox(token, "POST", "/read-all") == {"updated": 1}
        before = stack.inbox(token, "GET")

    with own_dev() as dev:
        stack = dev.ready()
        assert "nothing to deploy" in dev.output
        assert stack.inbox(token, "GET") == before
        walk_the_main_path(stack, user, version=4)


def test_a_broadcast_cut_short_by_a_stop_goes_on_after_the_restart(own_dev):
    members = [{"id": f"m{n}", "email": f"m{n}@example.com"} for n in range(20)]
    with own_dev() as dev:
        stack = dev.ready()
        stack.invoke("DirectoryFunctionName", {"put": members})
        admin = stack.token("m0", role="admin")
        announcement = {"title": "Hello", "body": "All of you", "send_email": True}
        started = stack.inbox(admin, "POST", "/broadcast", json=announcement)["broadcast"]

    # The emulator comes back on another port, as it does when its own has been taken.
    (dev.state / "emulator.port").unlink()
    with own_dev() as dev:
        stack = dev.ready()
        eventually(lambda: len(stack.mail()) >= len(members))
        assert sorted(mail["to"] for mail in stack.mail()) == sorted(m["email"] for m in members)
        progress = stack.inbox(admin, "GET", f"/broadcast/{started['id']}")["broadcast"]
        assert progress["delivered"] == len(members)


def test_every_route_in_the_template_wants_credentials_except_the_public_ones(stack):
    resources = yaml_parse(Project.find().template.read_text())["Resources"]
    routes = [
        (event["Properties"]["Method"].upper(), event["Properties"]["Path"])
        for resource in resources.values()
        for event in resource.get("Properties", {}).get("Events", {}).values()
        if event["Type"] == "HttpApi"
    ]
    assert ("GET", INBOX) in routes

    not_401 = {
        (method, path): status
        for method, path in routes
        if (status := stack.request(method, path.replace("{id}", "ntf_1")).status_code) != 401
    }
    assert not_401 == {
        ("GET", "/api/v1/openapi.json"): 200,
        ("GET", "/bellpull.js"): 200,
        ("GET", "/bellpull-away.js"): 200,
        ("GET", "/bellpull-worker.js"): 200,
        ("GET", "/bellpull.d.ts"): 200,
        # Their credential is the link's signature.
        ("GET", "/api/v1/unsubscribe"): 400,
        ("POST", "/api/v1/unsubscribe"): 400,
    }
