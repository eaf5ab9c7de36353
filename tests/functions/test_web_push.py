"""Devices, and what is pushed to them."""

from base64 import urlsafe_b64decode
from threading import Event

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec

from bellpull.channels.push import protocol
from bellpull.model.errors import NotFound
from bellpull.model.times import DAY, HOUR, MINUTE, SECOND, from_text
from tests.harness import wire
from tests.harness.away import wait_until
from tests.harness.push_service import base64url


@pytest.fixture
def table_url():
    return None


@pytest.fixture
def phone(world, ada, device_of):
    world.now = int(from_text("2030-03-07T12:00:00Z"))
    return device_of(ada)


def devices(user):
    return [it["id"] for it in user.call("GET", "/devices").ok()["devices"]]


def test_each_device_gets_each_notification_that_arrives_unread(world, ada, phone, device_of):
    laptop = device_of(ada)
    ada.prefer(muted_types=["noise"], no_push_categories=["social"])
    avatar = "https://example.com/a.png"
    first = ada.send("A", markdown="**Hi**", action_url="/a", actor_avatar_url=avatar)["id"]
    ada.send("B")
    others = [
        ada.send(**it)["id"]
        for it in ({"send_push": False}, {"type": "noise"}, {"category": "social"})
    ]
    assert ada.delivery(first, "push") == ("waiting", "queued")
    world.wait(HOUR, times=2)
    assert sorted(phone.titles) == sorted(laptop.titles) == ["A", "B"]
    [message] = [it for it in phone.messages if it["id"] == first]
    assert message == {
        "id": first,
        "title": "A",
        "body": "Hi",
        "url": "/a",
        "icon": avatar,
        "count": 1,
        "tag": message["tag"],
        "inbox": ada.inbox,
        "unread_count": 4,
    }
    assert [ada.delivery(it, "push") for it in (first, *others)] == [
        ("sent", None),
        ("skipped", "not_asked"),
        ("skipped", "muted"),
        ("skipped", "opted_out"),
    ]


def test_a_push_is_signed_with_the_key_that_browsers_are_given(world, ada, phone, push_service):
    for critical in (False, True):
        ada.send(critical=critical)
        world.wait(MINUTE)
    first, second = (it.headers for it in phone.pushes)
    public_key = ada.call("GET", "/devices").ok()["public_key"]
    token, _, named = first["authorization"].removeprefix("vapid t=").partition(", k=")
    key = ec.EllipticCurvePublicKey.from_encoded_point(
        ec.SECP256R1(), urlsafe_b64decode(f"{named}=")
    )
    claims = jwt.decode(
        token, key, ["ES256"], audience=push_service.origin, options={"verify_exp": False}
    )
    assert (named, claims["sub"]) == (public_key, "https://api.example.com")
    assert HOUR < claims["exp"] * SECOND - world.now < DAY
    assert first["authorization"] == second["authorization"]
    assert (first["urgency"], second["urgency"]) == ("normal", "high")
    assert (first["content-encoding"], first["ttl"]) == ("aes128gcm", "259200")


def test_a_replacement_or_a_waking_takes_the_earlier_ones_place_and_an_update_is_silent(
    world, ada, phone
):
    for step in (
        lambda: ada.send("One", key="pr", group_title="{count} comments"),
        lambda: ada.update(key="pr", set={"title": "Changed"}),
        lambda: ada.send("Two", key="pr", group_title="{count} comments"),
        lambda: ada.snooze(ada.send("Other")["id"], 2 * MINUTE),
    ):
        step()
        world.wait(MINUTE)
    world.wait(HOUR)
    world.wait(MINUTE)
    ada.snooze(ada.ids()[0], MINUTE).ok()
    world.wait(HOUR)
    world.wait(MINUTE)
    assert phone.titles == ["One", "2 comments", "Other", "Other"]
    tags = [it["tag"] for it in phone.messages]
    assert tags[0] == tags[1] != tags[2] == tags[3]
    assert tags == [it.headers["topic"] for it in phone.pushes]


def test_what_quiet_hours_held_and_is_still_unread_goes_as_one(world, ada, phone):
    ada.prefer(quiet_hours={"from": "22:00", "to": "07:00"})
    wait_until(world, "23:00")
    ids = ada.send_many(8)
    ada.do("read", ids[-1]).ok()
    ada.send("Fire", critical=True)
    wait_until(world, "06:59")
    assert (phone.titles, ada.delivery(ids[0], "push")) == (["Fire"], ("waiting", "quiet_hours"))
    world.wait(2 * MINUTE)
    [held] = phone.messages[1:]
    assert (held["title"], held["body"], held["count"]) == ("6", "5\n4\n3\n2\n+2", 7)
    assert [ada.delivery(it, "push")[0] for it in ids] == ["sent"] * 7 + ["skipped"]


def test_a_flood_goes_as_one(world, ada, phone):
    ada.send_batch({"title": str(it)} for it in range(11))
    world.wait(MINUTE)
    assert [(it["title"], it["count"]) for it in phone.messages] == [("10", 11)]


@pytest.mark.parametrize("letter", ["😀", "\x01", "a"])
def test_the_longest_notification_fits_every_browser(world, ada, phone, letter):
    link = "https://example.com/" + "a" * 1900
    ada.send("T" + letter * 499, body=letter * 5000, action_url=link, actor_avatar_url=link)
    world.wait(MINUTE)
    assert len(phone.decrypt(phone.pushes[0].body)) <= 2641
    assert phone.titles[0].startswith("T" + letter * 300)


def test_a_429_is_honoured_and_a_5xx_retried_with_no_double_for_the_others(
    world, ada, phone, device_of
):
    laptop, began, times = device_of(ada), world.now, []
    answers = iter([(429, {"Retry-After": "1800"}), (503, {}), (406, {}), (None, {}), (201, {})])
    phone.answer = lambda: times.append(world.now - began) or next(answers)
    ada.send()
    world.wait(DAY)
    assert (phone.titles, laptop.attempts) == (["Hello"], 1)
    assert [round(it / MINUTE) for it in times] == [0, 30, 45, 60, 75]
    assert world.receive("JobFailures") == []


def test_a_retry_that_cannot_be_queued_says_that_it_was_given_up_on(world, ada, phone):
    def refuse(call):
        return "PushQueue" in str(call.request) and wire.error("AccessDenied")

    phone.answer = lambda: (429, {"Retry-After": "600"})
    id_ = ada.send()["id"]
    world.wait(MINUTE)
    world.wire.fault = lambda call: call.operation == "SendMessageBatch" and refuse(call)
    world.wait(3 * HOUR)
    assert (ada.delivery(id_, "push"), phone.attempts) == (("failed", "gave_up"), 1)


@pytest.mark.parametrize(
    ("status", "expected", "stays"),
    [
        (404, ("skipped", "no_device"), False),
        (410, ("skipped", "no_device"), False),
        (403, ("failed", "refused"), True),
        (307, ("failed", "refused"), True),
        (429, ("failed", "gave_up"), True),
    ],
)
def test_what_a_service_will_not_take_is_tried_once(
    world, ada, phone, push_service, status, expected, stays
):
    elsewhere = push_service.subscribe()
    phone.answer = lambda: (status, {"Location": elsewhere.endpoint, "Retry-After": "90000"})
    id_ = ada.send()["id"]
    world.wait(2 * DAY)
    assert (phone.attempts, elsewhere.attempts, ada.delivery(id_, "push")) == (1, 0, expected)
    assert devices(ada) == [phone.id] * stays


def test_a_retry_is_held_by_quiet_hours_and_dropped_once_it_is_read(world, ada, phone):
    ada.prefer(quiet_hours={"from": "12:30", "to": "14:00"})
    phone.answer = lambda: (429, {"Retry-After": "3600"})
    read, _ = ada.send_many(2)
    world.wait(MINUTE)
    phone.answer = lambda: (201, {})
    ada.do("read", read).ok()
    wait_until(world, "13:59")
    assert phone.attempts == 2
    world.wait(2 * MINUTE)
    assert (phone.titles, ada.delivery(read, "push")) == (["1"], ("skipped", "already_read"))


def test_a_slow_endpoint_holds_up_no_other(world, ada, phone, device_of, monkeypatch):
    monkeypatch.setattr(protocol, "TIMEOUT_SECONDS", 60)
    laptop, reached = device_of(ada), Event()
    phone.answer = lambda: (201 if reached.wait(30) else 400, {})
    laptop.answer = lambda: reached.set() or (201, {})
    ada.send()
    world.stream()
    world.run_timers()
    records = [
        {"messageId": "m", "body": it["Body"], "attributes": {"ApproximateReceiveCount": "1"}}
        for it in sorted(world.receive("PushQueue"), key=lambda it: laptop.id in it["Body"])
    ]
    assert world.invoke("send_push", {"Records": records}) == {"batchItemFailures": []}
    assert phone.titles == laptop.titles == ["Hello"]


def test_an_origin_is_checked_again_on_sending(world, ada, phone, monkeypatch):
    monkeypatch.setenv("BELLPULL_PUSH_ORIGINS", "")
    id_ = ada.send()["id"]
    world.wait(MINUTE)
    assert (phone.attempts, ada.delivery(id_, "push")) == (0, ("failed", "refused"))


def test_a_device_belongs_to_whoever_registered_it_last(world, ada, phone):
    bo = world.user("bo", "acme")
    early = ada.send("Before")["id"]
    reply = bo.call("POST", "/devices", phone.subscription)
    assert (reply.status, reply.json["device"]["id"]) == (201, phone.id)
    assert phone.path not in reply.text
    assert (devices(ada), devices(bo)) == ([], [phone.id])
    bo.send("For Bo")
    world.wait(MINUTE)
    assert ada.call("DELETE", f"/devices/{phone.id}").status == 204
    assert (phone.titles, devices(bo)) == (["For Bo"], [phone.id])
    assert ada.delivery(early, "push") == ("skipped", "no_device")
    bo.call("DELETE", f"/devices/{phone.id}").ok()
    assert bo.delivery(bo.send()["id"], "push") == ("skipped", "no_device")
    assert phone.endpoint not in str(world.items())


def test_the_oldest_of_eleven_gives_way(world, ada, phone, device_of):
    oldest, *others = (device_of(ada) for _ in range(9))
    ada.call("POST", "/devices", phone.subscription).ok()
    newest = device_of(ada)
    assert devices(ada) == [it.id for it in (*others, phone, newest)]
    assert oldest.endpoint not in str(world.items())


def test_a_bad_subscription_is_refused_with_its_cause(ada, phone):
    good = phone.subscription
    off_the_curve = base64url(phone.point[:-1] + bytes([phone.point[-1] ^ 1]))
    for change, field, words in [
        ({"endpoint": "https://push.example.com/a"}, "endpoint", "PushOrigins"),
        ({"endpoint": "nonsense"}, "endpoint", "URL"),
        ({"keys": None}, "keys", "required"),
        ({"keys": good["keys"] | {"p256dh": off_the_curve}}, "keys.p256dh", "P-256"),
        ({"keys": good["keys"] | {"p256dh": ""}}, "keys.p256dh", "P-256"),
        ({"keys": good["keys"] | {"auth": "AAAA"}}, "keys.auth", "16 bytes"),
        ({"keys": good["keys"] | {"auth": "é!"}}, "keys.auth", "base64url"),
    ]:
        reply = ada.call("POST", "/devices", good | change)
        assert (reply.refusal, words in reply.text) == ((400, "validation_failed", field), True)


def test_removing_a_user_erases_their_devices_what_waits_and_the_records(world, ada, phone):
    world.directory(put=[{"id": "ada", "email": "ada@example.com"}])
    sent = ada.send(send_email=True)["id"]
    world.wait(HOUR)
    ada.prefer(quiet_hours={"from": "12:00", "to": "20:00"})
    ada.send(send_email=True)
    world.directory(remove=[{"id": "ada"}])
    world.settle()
    world.wait(DAY)
    assert (len(world.wire.mail), phone.attempts, devices(ada)) == (1, 1, [])
    kinds = {it["pk"].partition("#")[0] + "/" + it["sk"].partition("#")[0] for it in world.items()}
    assert kinds == {"inbox/head", "directory/user", "mail/head", "limit/device"}
    with pytest.raises(NotFound):
        ada.delivery(sent, "push")


def test_with_no_mail_and_no_device_a_notification_writes_and_queues_nothing_more(
    world, ada, phone
):
    ada.call("DELETE", f"/devices/{phone.id}").ok()
    world.wire.calls.clear()
    ada.send()
    [_, commit] = world.wire.calls
    written = [it["Put"]["Item"] for it in commit.request["TransactItems"]]
    assert [it["sk"]["S"].partition("#")[0] for it in written] == ["head", "receipt", "live"]
    assert not written[0].keys() & {"work", "lanes", "devices", "preferences"}


def test_a_late_push_for_many_tells_of_those_that_are_still_unread(world, ada, phone):
    phone.answer = lambda: (503, {})
    ada.send_batch({"title": str(it)} for it in range(12))
    world.wait(MINUTE)
    ada.call("POST", "/bulk-read", {"notification_ids": ada.ids()[:5]}).ok()
    phone.answer = lambda: (201, {})
    world.wait(HOUR)
    assert [(it["title"], it["count"]) for it in phone.messages] == [("6", 7)]


def test_a_replacement_that_asks_for_no_push_gets_none(world, ada, phone):
    ids = [ada.send(key="k", send_push=asks)["id"] for asks in (True, False)]
    world.wait(HOUR)
    told = [ada.delivery(it, "push")[1] for it in ids]
    assert (phone.attempts, told) == (0, ["replaced", "not_asked"])


def test_what_replaces_a_critical_one_before_its_push_is_not_held(world, ada, phone):
    ada.prefer(quiet_hours={"from": "11:00", "to": "14:00"})
    ada.send("Fire", key="k", critical=True)
    ada.send("Still a fire", key="k")
    world.wait(MINUTE)
    assert phone.titles == ["Still a fire"]


def test_a_retry_that_quiet_hours_hold_goes_once_they_are_lifted(world, ada, phone):
    phone.answer = lambda: (429, {"Retry-After": "600"})
    ada.send()
    world.wait(MINUTE)
    phone.answer = lambda: (201, {})
    ada.prefer(quiet_hours={"from": "12:00", "to": "22:00"})
    world.wait(HOUR)
    assert phone.titles == []
    ada.prefer(quiet_hours=None)
    world.wait(16 * MINUTE)
    assert phone.titles == ["Hello"]
