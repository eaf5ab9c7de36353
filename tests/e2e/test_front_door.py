"""The local address behaves as API Gateway does, and the demo's back end serves only its page."""

import json
import socket
import time
from urllib.parse import urlsplit

import pytest
from websockets import InvalidStatus
from websockets.sync.client import connect

from tests.e2e.stack import INBOX


def test_a_static_route_wins_over_an_id(stack, user):
    assert stack.inbox(stack.token(user), "GET", "/count")["unread_count"] == 0


def test_cookies_reach_the_function(stack, user):
    cookie = f"theme=dark; bellpull_session={stack.token(user)}"
    assert stack.request("GET", f"{INBOX}/count", headers={"Cookie": cookie}).status_code == 200


def test_a_repeated_parameter_is_refused_and_not_taken_for_one_with_a_comma(stack, user):
    stack.invoke("CreateFunctionName", {"user_id": user, "title": "x", "type": "a,b"})
    headers = {"Authorization": f"Bearer {stack.token(user)}"}
    refused = stack.request("GET", f"{INBOX}/count?type=a&type=b", headers=headers)
    assert refused.json()["error"]["message"] == "type: must be given only once"
    assert stack.inbox(stack.token(user), "GET", "/count?type=a,b&_=1&_=2")["total"] == 1


def test_ids_may_be_repeated(stack, user):
    drafts = [{"user_id": user, "title": title} for title in "abc"]
    results = stack.invoke("CreateFunctionName", {"notifications": drafts})["results"]
    first, _, third = (each["notification"]["id"] for each in results)
    page = stack.inbox(stack.token(user), "GET", f"?ids={first}&ids={third}")
    assert [each["title"] for each in page["notifications"]] == ["c", "a"]


@pytest.mark.parametrize("headers", [{}, {"Content-Type": "application/json"}], ids=str)
def test_a_body_arrives_byte_for_byte(stack, user, headers):
    body = json.dumps({"title": "Café 🔔"}, ensure_ascii=False).encode("utf-16")
    headers = headers | {"Authorization": f"Bearer {stack.token(user)}"}
    response = stack.request("POST", INBOX, headers=headers, content=body)
    assert response.json()["notification"]["title"] == "Café 🔔"


def test_any_origin_may_call_with_a_token_but_not_with_cookies(stack):
    asking = {"Origin": "https://app.example.com", "Access-Control-Request-Method": "DELETE"}
    preflight = stack.request("OPTIONS", INBOX, headers=asking)
    refused = stack.request("GET", INBOX, headers=asking)
    assert (preflight.status_code, refused.status_code) == (204, 401)
    assert "authorization" in preflight.headers["access-control-allow-headers"].lower()
    for response in (preflight, refused):
        assert response.headers["access-control-allow-origin"] == "*"
        assert "access-control-allow-credentials" not in response.headers


@pytest.mark.parametrize("path", ["/nowhere", "/_ministack/health", "/%2e%2e/%0a"])
def test_nothing_but_the_api_is_behind_the_door(stack, path):
    response = stack.request("GET", path)
    assert (response.status_code, response.json()) == (404, {"message": "Not Found"})


def test_a_refused_ticket_fails_the_handshake(stack):
    with (
        pytest.raises(InvalidStatus),
        connect(f"{stack.outputs['SocketUrl']}?ticket=x", proxy=None),
    ):
        pass


def test_the_demo_sends_through_the_real_function_and_signs_working_tokens(stack, user):
    sent = stack.request("POST", "/demo/send", json={"user_id": user, "title": "Hi"}).json()
    token = stack.request("POST", "/demo/token", json={"user_id": user}).json()["token"]
    assert stack.inbox(token, "GET")["notifications"] == [sent["notification"]]


@pytest.mark.parametrize(
    ("path", "body", "field"),
    [
        ("/demo/send", '{"user_id": "a"}', "title"),
        ("/demo/send", "not JSON", "body"),
        ("/demo/token", '{"user_id": " "}', "user_id"),
        ("/demo/members", '{"put": [{}]}', "put.0.id"),
    ],
)
def test_the_demo_names_bad_input(stack, path, body, field):
    response = stack.request("POST", path, content=body)
    assert response.status_code == 400
    assert response.json()["error"]["message"].startswith(f"{field}:")


@pytest.mark.parametrize(
    "headers", [{"Origin": "https://example.com"}, {"Origin": "null"}, {"Host": "example.com"}]
)
def test_the_demo_signs_nothing_for_another_site(stack, headers):
    response = stack.request("POST", "/demo/token", json={"user_id": "a"}, headers=headers)
    assert response.status_code == 403


@pytest.mark.parametrize("path", ["/", "/dashboard/notifications"])
def test_the_demo_page_has_a_strict_policy(stack, path):
    policy = stack.request("GET", path).raise_for_status().headers["content-security-policy"]
    assert "default-src 'self'" in policy
    assert "unsafe" not in policy


def test_callers_who_leave_half_way_put_nothing_in_the_terminal(own_dev, user):
    def leave_after(head, seconds):
        with socket.create_connection((address.hostname, address.port)) as caller:
            caller.sendall(head.replace("\n", "\r\n").encode())
            time.sleep(seconds)

    with own_dev() as dev:
        stack = dev.ready()
        address, before = urlsplit(stack.api_url), dev.output
        for step in range(8):
            ticket = urlsplit(stack.inbox(stack.token(user), "POST", "/socket-ticket")["url"])
            leave_after(
                f"GET {ticket.path}?{ticket.query} HTTP/1.1\nHost: {address.netloc}\n"
                "Upgrade: websocket\nConnection: Upgrade\nSec-WebSocket-Version: 13\n"
                "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\n\n",
                step * 0.005,
            )
        for path in (INBOX, "/demo/send"):
            head = f"POST {path} HTTP/1.1\nHost: {address.netloc}\nContent-Length: 9\n"
            leave_after(f"{head}Content-Type: application/json\n\n{{", 0.1)
        with stack.socket(stack.token(user)):
            pass
    assert "Traceback" not in dev.output.removeprefix(before)
