"""The mixes of traffic that the bill is worked out for. Tests hold what is counted to the code."""

from typing import NamedTuple


class Traffic(NamedTuple):
    """A month's."""

    notifications: int
    invocations: dict[str, float]
    socket_minutes: float


IDLE_DAY = {"ping": 96, "subscribe": 9, "requests": 31}
"""What three tabs send in 8 hours, as tests/e2e/browser/test_idling.py counts it."""
PINGS_IN_A_BUSY_DAY = 480
"""The client pings at most once a minute."""
AWAY = {
    "mail": {"invocations": 3, "aws_calls": 19, "jobs": 2, "read_units": 10, "write_units": 9},
    "push": {"invocations": 4, "aws_calls": 25, "jobs": 3, "read_units": 15, "write_units": 9},
}
"""What one mail for one notification, or one push to one device, adds: see test_away_budgets.py."""

_WORKING_DAYS, _WORKING_MINUTES = 22, 8 * 60
_EACH_NOTIFICATION = {
    "create_notification": 1,
    "push_events": 1.6,  # each event alone in its batch, and each to one socket
    "mark_read": 0.5,
    "read_all": 0.1,
}
_SOCKET = ("issue_ticket", "connect_socket", "subscribe_socket", "disconnect_socket")


def visits(notifications: int) -> Traffic:
    """For every 5 notifications, a tab is open for 10 minutes and pings every minute."""
    each = dict.fromkeys(_SOCKET, 1) | {"list_notifications": 2, "ping_socket": 10}
    each["count_notifications"] = 4  # to see that a cookie is still the same user's
    return _traffic(notifications, notifications / 5, each, minutes=10)


def open_tabs(notifications: int, users: int, *, pings: int = IDLE_DAY["ping"]) -> Traffic:
    """Each user has three tabs open through each working day."""
    sockets = IDLE_DAY["subscribe"]
    # Every request that is not for a ticket is priced as the dearest, a page of 50.
    each = {"ping_socket": pings, "list_notifications": IDLE_DAY["requests"] - sockets}
    each |= dict.fromkeys(_SOCKET, sockets)
    return _traffic(notifications, users * _WORKING_DAYS, each, minutes=_WORKING_MINUTES)


def _traffic(notifications: int, stays: float, each: dict[str, int], *, minutes: int) -> Traffic:
    invocations = {name: notifications * it for name, it in _EACH_NOTIFICATION.items()}
    invocations |= {name: stays * it for name, it in each.items()}
    return Traffic(notifications, invocations, stays * minutes)
