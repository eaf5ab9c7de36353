"""A stack whose parameters are not the defaults, as in a new account."""

from tests.e2e.stack import eventually, receive

PARAMETERS = {
    "EmailSender": "Bäckerei Müller, Köln <news@example.com>",
    "LinkSchemes": "shop,slack",
    "MemoryLimit": "512",
    "PushWorkers": "1",
    "EraseWorkers": "2",
}


def test_a_named_sender_own_schemes_and_small_limits_deploy_and_work(own_dev, user):
    options = [part for it in PARAMETERS.items() for part in ("--parameter", "=".join(it))]
    with own_dev(*options) as dev:
        stack = dev.ready()
        pages = stack.client("lambda").get_paginator("list_functions").paginate()
        assert {int(it["MemorySize"]) for page in pages for it in page["Functions"]} == {512}

        token = stack.token(user, role="admin", email="x@straße.example")
        news = {"title": "News", "body": "For all", "link": "shop://orders/7", "send_email": True}
        with stack.socket(token) as tab:
            stack.inbox(token, "POST", "/broadcast", json=news)
            assert receive(tab)["payload"]["action_url"] == "shop://orders/7"
        assert eventually(stack.mail)[0]["to"] == "x@xn--strae-oqa.example"
