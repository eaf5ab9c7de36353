"""Devices (browsers that receive web push), and the endpoints that Bellpull may send to."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from bellpull.model import ids

MAX_DEVICES = 10
MAX_ENDPOINT = 2000

_SERVICES = (
    "fcm.googleapis.com",
    "android.googleapis.com",
    "jmt17.google.com",
    "updates.push.services.mozilla.com",
)
_SERVICE_DOMAINS = (".notify.windows.com", ".push.apple.com")
# Strict enough that URL parsers cannot disagree on the host: no userinfo, no backslash, only ASCII.
_URL = (
    r"(?P<scheme>https?)://(?P<host>[a-z0-9-]+(?:\.[a-z0-9-]+)*|\[[0-9a-f:]+\])(?::(?P<port>\d{1,5}))?"
    r"(?P<target>/[!\"$-\[\]-~]*)?"
)
_PORTS = {"http": 80, "https": 443}


class Address(NamedTuple):
    """The parts of an endpoint's URL."""

    scheme: str
    host: str
    port: int
    target: str

    @property
    def origin(self) -> str:
        """The origin as a browser serializes it, without a default port."""
        port = "" if self.port == _PORTS[self.scheme] else f":{self.port}"
        return f"{self.scheme}://{self.host}{port}"


class Device(NamedTuple):
    """A push subscription. Anyone who has all its fields can show anything on the device."""

    endpoint: str
    p256dh: bytes
    auth: bytes
    created_at: int

    @property
    def id(self) -> str:
        """An id derived from the endpoint alone, so registering again yields the same id."""
        return f"dev_{ids.digest('device', self.endpoint)[:24]}"


def address_of(url: str) -> Address | None:
    """Parse a URL. Return None unless it is a plain HTTP or HTTPS URL."""
    if not (match := re.fullmatch(_URL, url, re.ASCII | re.IGNORECASE)):
        return None
    scheme = match["scheme"].lower()
    port = int(match["port"] or _PORTS[scheme])
    return Address(scheme, match["host"].lower(), port, match["target"] or "/")


def allowed_address(endpoint: str, origins: Iterable[str]) -> Address | None:
    """Return an endpoint's address if it is at a known push service or one of `origins`.

    The allowlist prevents a user from making Bellpull post to an arbitrary address.
    """
    if (address := address_of(endpoint)) is None:
        return None
    is_service = address.host in _SERVICES or address.host.endswith(_SERVICE_DOMAINS)
    allowed = [it.origin for it in map(address_of, origins) if it]
    return address if address.origin in allowed + [f"https://{address.host}"] * is_service else None
