"""The inbox stays right through other tabs, lost events, dead sockets and expiring tokens."""

import re
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.e2e.browser.driving import LIST_REQUEST, Hold, Wire

ANY_ORIGIN = {"Access-Control-Allow-Origin": "*"}


def refuse(route):
    error = {"code": "unavailable", "message": "Try again later.", "details": []}
    route.fulfill(status=503, headers=ANY_ORIGIN, json={"error": error})


def test_a_delete_reaches_a_second_tab_and_a_slow_answer_does_not_undo_it(visit, user, context):
    user.send_all("Kept", "Deleted")
    first = visit()
    second = visit(tab=context.new_page())
    older = user.get("?limit=20")
    held = Hold(second.page, LIST_REQUEST)
    second.element.evaluate("({client}) => { window.reloading = client.refresh() }")
    slow = held.first()

    first.act("Deleted", "Move to trash")
    expect(second.titles).to_have_text(["Kept"])
    expect(second.badge).to_have_text("1")
    slow.fulfill(headers=ANY_ORIGIN, json=older)
    second.page.evaluate("reloading")

    assert second.titles.all_text_contents() == ["Kept"]
    assert second.badge.text_content() == "1"


def test_it_recovers_from_a_socket_that_is_cut_without_a_close(visit, user, page):
    page.clock.install()
    wire = Wire(page)
    inbox = visit()

    wire.cut()
    user.send("One")
    retracted = user.send("Two")
    user.send("Three")
    user.retract(retracted)
    page.clock.fast_forward("01:00")  # to the next ping
    page.clock.fast_forward("00:10")  # to the end of its patience

    expect(inbox.titles).to_have_text(["Three", "One"])
    expect(inbox.badge).to_have_text("2")
    assert len(wire.sockets) > 1


def test_a_lost_event_is_made_up_for_even_if_it_was_the_last(visit, user, page):
    page.clock.install()
    Wire(page).lost_versions = {1, 3}
    inbox = visit()

    user.send("Lost")
    user.send("Delivered")
    expect(inbox.titles).to_have_text(["Delivered", "Lost"])
    user.send("Lost last")
    page.clock.fast_forward("01:00")

    expect(inbox.titles).to_have_text(["Lost last", "Delivered", "Lost"])


def test_it_polls_while_it_has_no_socket(visit, user, page):
    page.clock.install()
    page.route("**/socket-ticket*", refuse)
    inbox = visit(wait=False)
    inbox.wait_until(status="ready", connection="polling")

    user.send("Polled")
    page.clock.fast_forward("01:00")

    expect(inbox.badge).to_have_text("1")


def test_each_is_shown_once_while_five_second_tokens_are_renewed(visit, user, site, page):
    site.make_token = lambda: user.token(ttl_seconds=5)
    inbox = visit()
    inbox.record("bellpull-notification")
    tokens_before = len(site.tokens_issued)

    sent = []
    while len(site.tokens_issued) < tokens_before + 2 and len(sent) < 19:
        sent.append(user.send(f"n{len(sent)}")["title"])
        expect(inbox.titles).to_have_text(sent[::-1])
        page.wait_for_timeout(600)  # paces the sender, so that sending spans the renewals

    assert len(site.tokens_issued) >= tokens_before + 2
    assert [detail["notification"]["title"] for detail in inbox.recorded()] == sent


def test_an_expired_token_is_renewed_and_the_request_repeated(visit, user, site):
    expired = [user.token(ttl_seconds=-600)]
    site.make_token = lambda: expired.pop() if expired else user.token()
    user.send("After renewal")

    # Inline, since opening the bell gets a token of its own, to see who is here.
    expect(visit('inline token-url="/token"').titles).to_have_text(["After renewal"])
    assert len(site.tokens_issued) == 2


def test_a_refused_change_shows_at_once_and_then_rolls_back(visit, user, page):
    sent = user.send("Stubborn")
    inbox = visit()
    inbox.record("bellpull-error")
    held = Hold(page, f"**/{sent['id']}?*")

    inbox.act("Stubborn", "Move to trash")
    expect(inbox.titles).to_have_count(0)
    expect(inbox.badge).to_be_hidden()
    refuse(held.first())

    expect(inbox.titles).to_have_text(["Stubborn"])
    expect(inbox.badge).to_have_text("1")
    expect(inbox.part("toast")).to_have_text(
        "Move to trash: Stubborn Couldn’t save that change. The server had a problem. "
        "It may still have been saved."
    )
    assert len(inbox.recorded()) == 1


def test_a_refused_preference_switches_back(visit, page):
    inbox = visit()
    inbox.button("Preferences").click()
    expect(inbox.part("switch")).to_be_checked()
    page.route("**/preferences?*", refuse)

    inbox.part("switch").click()

    expect(inbox.part("toast")).to_be_visible()
    expect(inbox.part("switch")).to_be_checked()


def test_offline_it_says_so_and_catches_up_afterwards(visit, user, context):
    user.send("Before")
    inbox = visit()

    context.set_offline(True)
    expect(inbox.part("banner")).to_contain_text("offline")
    expect(inbox.titles).to_have_text(["Before"])
    user.send("During")
    context.set_offline(False)

    expect(inbox.titles).to_have_text(["During", "Before"])
    expect(inbox.part("banner")).to_be_empty()


def test_a_failed_load_is_shown_and_retried(visit, user, page, axe):
    user.send("At last")
    held = Hold(page, LIST_REQUEST)
    inbox = visit('inline token-url="/token"', wait=False)
    expect(inbox.part("loading")).to_be_visible()
    assert axe(page) == []

    first_load = held.first()
    page.route(LIST_REQUEST, refuse)
    refuse(first_load)
    expect(inbox.element.get_by_role("alert")).to_have_text("Couldn’t load notifications.")
    assert axe(page) == []
    page.unroute(LIST_REQUEST)

    expect(inbox.titles).to_have_text(["At last"])


def test_a_token_that_cannot_be_renewed_asks_the_user_to_sign_in(visit, user):
    inbox = visit(f'inline token="{user.token(ttl_seconds=-600)}"', wait=False)

    expect(inbox.part("error")).to_contain_text("Sign in")


def test_it_reloads_when_a_notification_expires(visit, user, page):
    page.clock.install()
    user.send("Lasting")
    without_it = user.get("?limit=20")
    inbox = visit()
    user.send("Brief", expires_at=(datetime.now(UTC) + timedelta(minutes=10)).isoformat())
    expect(inbox.badge).to_have_text("2")

    # The server's clock cannot be wound on, so its answer after the expiry is given for it.
    after = {**without_it, "version": without_it["version"] + 1}
    page.route(LIST_REQUEST, lambda route: route.fulfill(headers=ANY_ORIGIN, json=after))
    page.clock.fast_forward("12:00")

    expect(inbox.titles).to_have_text(["Lasting"])
    expect(inbox.part("time")).to_have_text(re.compile(r"1\d minutes ago"))
