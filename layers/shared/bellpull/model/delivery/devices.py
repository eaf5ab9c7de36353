"""A browser that takes web push, and where Bellpull will send it."""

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
# So narrow that no two parsers can disagree on the host: no user, no backslash, only ASCII.
_URL = re.compile(
    r"(?P<scheme>https?)://(?P<host>[a-z0-9-]+(?:\.[a-z0-9-]+)*|\[[0-9a-f:]+\])(?::(?P<port>\d{1,5}))?"
    r"(?P<target>/[!\"$-\[\]-~]*)?",
    re.ASCII | re.IGNORECASE,
)
_PORTS = {"http": 80, "https": 443}


class Address(NamedTuple):
    """The parts of an endpoint."""

    scheme: str
    host: str
    port: int
    target: str

    @property
    def origin(self) -> str:
        """As a browser writes it."""
        port = "" if self.port == _PORTS[self.scheme] else f":{self.port}"
        return f"{self.scheme}://{self.host}{port}"


class Device(NamedTuple):
    """A subscription. Whoever has all of it can show anything on the device."""

    endpoint: str
    p256dh: bytes
    auth: bytes
    created_at: int

    @property
    def id(self) -> str:
        """The same for the same endpoint."""
        return f"dev_{ids.digest('device', self.endpoint)[:24]}"


def address_of(url: str) -> Address | None:
    """Take a URL apart, if it is a plain one."""
    if not (found := _URL.fullmatch(url)):
        return None
    scheme = found["scheme"].lower()
    port = int(found["port"] or _PORTS[scheme])
    return Address(scheme, found["host"].lower(), port, found["target"] or "/")


def allowed_address(endpoint: str, origins: Iterable[str]) -> Address | None:
    """Give where an endpoint is, if that is a known push service or one of these origins.

    The list keeps a user from having Bellpull post to any address that they like.
    """
    if (address := address_of(endpoint)) is None:
        return None
    is_service = address.host in _SERVICES or address.host.endswith(_SERVICE_DOMAINS)
    admitted = [it.origin for it in map(address_of, origins) if it]
    return (
        address if address.origin in admitted + [f"https://{address.host}"] * is_service else None
    )
