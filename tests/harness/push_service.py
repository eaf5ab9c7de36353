"""A push service on loopback, and the browsers that have subscribed at it."""

import json
import os
from base64 import urlsafe_b64encode
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from typing import NamedTuple
from uuid import uuid4

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat


def base64url(data):
    return urlsafe_b64encode(data).rstrip(b"=").decode()


class Push(NamedTuple):
    headers: dict
    body: bytes


class Browser:
    def __init__(self, origin):
        self.path = f"/push/{uuid4().hex}"
        self.endpoint = origin + self.path
        self.key, self.auth = ec.generate_private_key(ec.SECP256R1()), os.urandom(16)
        self.point = self.key.public_key().public_bytes(
            Encoding.X962, PublicFormat.UncompressedPoint
        )
        self.attempts = 0
        self.pushes = []
        """Those that the service took."""
        self.answer = lambda: (201, {})
        """Gives the service's status and headers for an attempt."""

    @property
    def subscription(self):
        keys = {"p256dh": base64url(self.point), "auth": base64url(self.auth)}
        return {"endpoint": self.endpoint, "expirationTime": None, "keys": keys}

    @property
    def messages(self):
        return [json.loads(self.decrypt(it.body)) for it in self.pushes]

    @property
    def titles(self):
        return [it["title"] for it in self.messages]

    def decrypt(self, body):
        salt, sender, record = body[:16], body[21:86], body[86:]
        theirs = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), sender)
        secret = HKDF(SHA256(), 32, self.auth, b"WebPush: info\0" + self.point + sender).derive(
            self.key.exchange(ec.ECDH(), theirs)
        )
        key, nonce = (
            HKDF(SHA256(), size, salt, b"Content-Encoding: %s\0" % name).derive(secret)
            for name, size in ((b"aes128gcm", 16), (b"nonce", 12))
        )
        return AESGCM(key).decrypt(nonce, record, None).removesuffix(b"\2")


class _Requests(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        browser = self.server.browsers[self.path]
        browser.attempts += 1
        status, headers = browser.answer()
        if status == 201:
            browser.pushes.append(Push({k.lower(): v for k, v in self.headers.items()}, body))
        if status:
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()

    def log_message(self, *_):
        pass


class PushService(ThreadingHTTPServer):
    request_queue_size = 32

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Requests)
        self.origin = f"http://127.0.0.1:{self.server_port}"
        self.browsers = {}

    def subscribe(self):
        browser = Browser(self.origin)
        self.browsers[browser.path] = browser
        return browser


@contextmanager
def running_push_service(bound=None):
    with bound or PushService() as service:
        Thread(target=service.serve_forever, args=(0.05,), daemon=True).start()
        yield service
        service.shutdown()
