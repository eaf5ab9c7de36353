"""Web push's arithmetic, and where a push may go. Nothing here makes a request."""

from base64 import urlsafe_b64decode

import pytest
from cryptography.hazmat.primitives.asymmetric import ec

from bellpull.channels.push.protocol import encrypt
from bellpull.model.delivery.devices import Device, allowed_address


def raw(text):
    return urlsafe_b64decode(text + "==")


def test_encryption_gives_the_example_of_rfc_8291():
    receiver = raw(
        "BCVxsr7N_eNgVRqvHtD0zTZsEc6-VV-JvLexhqUzORcxaOzi6-AYWXvTBHm4bjyPjs7Vd8pZGH6SRpkNtoIAiw4"
    )
    number = int.from_bytes(raw("yfWPiYE-n46HLnH0KqZOF1fJJU3MYrct3AELtAQ-oRw"))
    assert encrypt(
        b"When I grow up, I want to be a watermelon",
        Device("", receiver, raw("BTBZMqHH6r4Tts7J_aSIgg"), 0),
        ec.derive_private_key(number, ec.SECP256R1()),
        raw("DGv6ra1nlYgDCS1FRnbzlw"),
    ) == raw(
        "DGv6ra1nlYgDCS1FRnbzlwAAEABBBP4z9KsN6nGRTbVYI_c7VJSPQTBtkgcy27mlmlMoZIIgDll6e3vCYLocInmY"
        "WAmS6TlzAC8wEqKK6PBru3jl7A_yl95bQpu6cVPTpK4Mqgkf1CXztLVBSt2Ks3oZwbuwXPXLWyouBWLVWGNWQexS"
        "gSxsj_Qulcy4a-fN"
    )


@pytest.mark.parametrize(
    "endpoint",
    [
        "https://fcm.googleapis.com/fcm/send/a:b-c_d",
        "https://FCM.googleapis.com:443/wp/a",
        "https://android.googleapis.com/gcm/send/a",
        "https://jmt17.google.com/fcm/send/a",
        "https://updates.push.services.mozilla.com/wpush/v2/a",
        "https://wns2-par02p.notify.windows.com/w/?token=a%2Bb%3d",
        "https://web.push.apple.com/a",
    ],
)
def test_the_browsers_own_services_are_allowed(endpoint):
    address = allowed_address(endpoint, [])
    assert (address.scheme, address.port) == ("https", 443)
    assert endpoint.endswith(address.target)


@pytest.mark.parametrize(
    "endpoint",
    [
        "http://fcm.googleapis.com/a",
        "https://fcm.googleapis.com:8443/a",
        "https://fcm.googleapis.com.example.com/a",
        "https://fcm.googleapis.com./a",
        "https://x.fcm.googleapis.com/a",
        "https://fcm.googleapis.com@example.com/a",
        "https://example.com@fcm.googleapis.com/a",
        "https://example.com\\.push.apple.com/a",
        "https://example.com#.push.apple.com/a",
        "https://example.com?.push.apple.com/a",
        "https://example.com/.push.apple.com",
        "https://notpush.apple.com/a",
        "https://push.apple.com/a",
        "https://.push.apple.com/a",
        "https://web.puſh.apple.com/a",
        "https://web.push.apple.com/a\r\nHost: example.com",
        "https://web.push.apple.com/a\n",
        "https://web.push.apple.com/a b",
        "https://push.example.com:8443/a",
        "http://push.example.com/a",
        "//web.push.apple.com/a",
        "",
    ],
)
def test_nothing_else_is(endpoint):
    assert allowed_address(endpoint, ["https://push.example.com"]) is None


def test_a_stack_may_admit_more_origins():
    origins = ["https://Push.Example.com:443", "http://[::1]:9000"]
    assert allowed_address("https://push.example.com/a", origins).target == "/a"
    assert allowed_address("http://[::1]:9000/a", origins).port == 9000
