"""The client: one method for each thing that a service may ask of Bellpull."""

import re
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from typing import Any, Unpack, cast
from uuid import uuid4

from bellpull_client.errors import BellpullError, ValidationFailed
from bellpull_client.invoking import batches, invoke
from bellpull_client.shapes import (
    ApiKey,
    Changes,
    Channels,
    Delivery,
    Details,
    Id,
    IssuedKey,
    Kind,
    ListParameters,
    Member,
    NewNotification,
    Notification,
    Retraction,
    Send,
    Subscriber,
    To,
)
from bellpull_client.stack import Stack

NOTIFICATIONS_A_CALL = 100
MEMBERS_A_CALL = 500
LONGEST_POLL_SECONDS = 2


class Bellpull:
    """A Bellpull stack, by name or as a `Stack`. Make one and keep it; threads can share it."""

    def __init__(self, stack: str | Stack) -> None:
        self.stack = Stack(stack) if isinstance(stack, str) else stack

    def notify(self, user_id: Id, title: str | None = None, **details: Unpack[Details]) -> Delivery:
        """Put one notification in a user's inbox."""
        fields = with_idempotency_key(_given(user_id=user_id, title=title, **details))
        return cast("Delivery", invoke(self.stack, "CreateFunctionName", fields))

    def notify_many(self, notifications: Iterable[NewNotification]) -> list[Delivery]:
        """Send any number, in order. An error's `delivered` says how far it got."""
        delivered: list[Delivery] = []
        keyed = map(with_idempotency_key, _records(notifications, "notifications"))
        try:
            for batch in batches(keyed, most=NOTIFICATIONS_A_CALL, name="notifications"):
                with _counting_from(len(delivered)):
                    answer = invoke(self.stack, "CreateFunctionName", {"notifications": batch})
                delivered += answer["results"]
        except BellpullError as error:
            error.delivered = delivered
            raise
        return delivered

    def update(
        self,
        user_id: Id,
        notification_id: str | None = None,
        *,
        key: Id | None = None,
        org_id: Id | None = None,
        read: bool = False,
        sequence: int | None = None,
        **changes: Unpack[Changes],
    ) -> bool:
        """Change a notification silently, by its id or its key. False if nothing changed."""
        target = _given(org_id=org_id, user_id=user_id, id=notification_id, key=key)
        return self._update(target, changes, read=read, sequence=sequence)

    def retract(
        self,
        user_id: Id,
        notification_id: str | None = None,
        *,
        key: Id | None = None,
        org_id: Id | None = None,
    ) -> bool:
        """Take a notification back for good, by its id or its key. False if it was not there."""
        payload = _given(org_id=org_id, user_id=user_id, id=notification_id, key=key)
        return bool(invoke(self.stack, "RetractFunctionName", payload)["retracted"])

    def list_notifications(
        self, user_id: Id, *, org_id: Id | None = None, **parameters: Unpack[ListParameters]
    ) -> Iterator[Notification]:
        """Go through what a user's list shows, fetching pages as they are needed."""
        question = _given(show="inbox", org_id=org_id, user_id=user_id, limit=100, **parameters)
        while True:
            page = invoke(self.stack, "InspectFunctionName", question)
            yield from page["notifications"]
            if not page["pagination"]["has_next"]:
                return
            question["after"] = page["pagination"]["end_cursor"]

    def delivery(self, user_id: Id, notification_id: str, *, org_id: Id | None = None) -> Channels:
        """Tell why a notification was or was not mailed and pushed, or raise `NotFound`."""
        question = _given(show="delivery", org_id=org_id, user_id=user_id, id=notification_id)
        return cast("Channels", invoke(self.stack, "InspectFunctionName", question))

    def send(
        self,
        to: To,
        title: str | None = None,
        *,
        send_at: datetime | str | None = None,
        **details: Unpack[Details],
    ) -> Send:
        """Send to some users, a topic or everyone, now or at a time. It does not wait for that."""
        fields = with_idempotency_key(_given(to=to, title=title, send_at=send_at, **details))
        return cast("Send", invoke(self.stack, "SendFunctionName", fields)["send"])

    def get_send(self, send_id: str, *, org_id: Id | None = None) -> Send:
        """Tell how far a send or a broadcast has come, or raise `NotFound`."""
        question = _given(show="send", org_id=org_id, send_id=send_id)
        return cast("Send", invoke(self.stack, "InspectFunctionName", question)["send"])

    def follow_send(self, send_id: str, *, org_id: Id | None = None) -> Iterator[Send]:
        """Give a send again and again, at growing intervals, until it has ended."""
        for pause in polling_pauses():
            yield (send := self.get_send(send_id, org_id=org_id))
            if has_ended(send):
                return
            time.sleep(pause)

    def update_send(
        self,
        send_id: str,
        *,
        org_id: Id | None = None,
        read: bool = False,
        sequence: int | None = None,
        **changes: Unpack[Changes],
    ) -> bool:
        """Change a send silently, in every inbox. False if that was passed over."""
        target = _given(org_id=org_id, send_id=send_id)
        return self._update(target, changes, read=read, sequence=sequence)

    def retract_send(self, send_id: str, *, org_id: Id | None = None) -> Retraction:
        """Cancel a send, or take it back from everyone if it has started."""
        payload = _given(org_id=org_id, send_id=send_id)
        return cast("Retraction", invoke(self.stack, "RetractFunctionName", payload))

    def subscribe(self, topic: Id, user_ids: Iterable[Id], *, org_id: Id | None = None) -> int:
        """Add any number of users to a topic. Tell how many were not in it."""
        return self._change_topic("subscribe", topic, user_ids, org_id)

    def unsubscribe(self, topic: Id, user_ids: Iterable[Id], *, org_id: Id | None = None) -> int:
        """Take users out of a topic. Tell how many were in it."""
        return self._change_topic("unsubscribe", topic, user_ids, org_id)

    def list_subscribers(self, topic: Id, *, org_id: Id | None = None) -> Iterator[Subscriber]:
        """Go through a topic's users, in no order."""
        return self._members(_given(org_id=org_id, topic=topic))

    def list_members(self, *, org_id: Id | None = None) -> Iterator[Member]:
        """Go through the directory, in no order."""
        return self._members(_given(org_id=org_id))

    def put_members(self, members: Iterable[Member], *, org_id: Id | None = None) -> int:
        """Add users and agents to the directory, or change the fields given and keep the rest."""
        return self._change_directory("put", _records(members, "put"), org_id, counted_as="put")

    def remove_members(
        self, ids: Iterable[Id], *, kind: Kind = "user", org_id: Id | None = None
    ) -> int:
        """Take them out of the directory, and erase all that the organisation holds on a user."""
        members = ({"kind": kind, "id": each} for each in _several(ids, "ids"))
        return self._change_directory("remove", members, org_id, counted_as="removed")

    def unblock(self, addresses: Iterable[str]) -> int:
        """Let addresses that bounced or complained have mail again, in every organisation."""
        named = _several(addresses, "addresses")
        return self._change_directory("unblock", named, None, counted_as="unblocked")

    def issue_key(
        self,
        user_id: Id,
        *,
        org_id: Id | None = None,
        role: str | None = None,
        name: str | None = None,
    ) -> IssuedKey:
        """Make an API key that acts as this user. Nothing shows the key again."""
        payload = _given(action="issue", org_id=org_id, user_id=user_id, role=role, name=name)
        # A retry after a lost answer would leave a live key that nobody holds.
        issued = invoke(self.stack, "ApiKeysFunctionName", payload, repeatable=False)
        return cast("IssuedKey", issued)

    def list_keys(self, user_id: Id, *, org_id: Id | None = None) -> list[ApiKey]:
        """A user's keys, the oldest first, without their secrets."""
        payload = _given(action="list", org_id=org_id, user_id=user_id)
        return list(invoke(self.stack, "ApiKeysFunctionName", payload)["keys"])

    def revoke_key(self, key_id: str) -> bool:
        """End a key at once. False if there was none."""
        payload = {"action": "revoke", "key_id": key_id}
        return bool(invoke(self.stack, "ApiKeysFunctionName", payload)["revoked"])

    def _update(
        self, target: dict[str, object], changes: Changes, *, read: bool, sequence: int | None
    ) -> bool:
        payload = target | _given(set=changes or None, read=read or None, sequence=sequence)
        return bool(invoke(self.stack, "UpdateFunctionName", payload)["updated"])

    def _members(self, question: dict[str, object]) -> Iterator[Any]:
        while True:
            page = invoke(self.stack, "InspectFunctionName", {"show": "members"} | question)
            yield from page["members"]
            if page["next"] is None:
                return
            question["after"] = page["next"]

    def _change_topic(
        self, action: str, topic: Id, user_ids: Iterable[Id], org_id: Id | None
    ) -> int:
        sent = changed = 0
        for batch in batches(_several(user_ids, "user_ids"), most=MEMBERS_A_CALL, name="user_ids"):
            payload = _given(action=action, org_id=org_id, topic=topic, user_ids=batch)
            with _counting_from(sent):
                changed += invoke(self.stack, "TopicsFunctionName", payload)["updated"]
            sent += len(batch)
        return changed

    def _change_directory(
        self, change: str, members: Iterable[object], org_id: Id | None, *, counted_as: str
    ) -> int:
        sent = changed = 0
        for batch in batches(members, most=MEMBERS_A_CALL, name=change):
            payload = _given(org_id=org_id) | {change: batch}
            with _counting_from(sent):
                changed += invoke(self.stack, "DirectoryFunctionName", payload)[counted_as]
            sent += len(batch)
        return changed


def with_idempotency_key(fields: Mapping[str, Any], key: str | None = None) -> dict[str, Any]:
    """The fields with their own key, or else this or a new one: it is what makes a retry safe."""
    names = ("idempotency_key", "idempotencyKey")
    if any(fields.get(name) not in (None, "") for name in names):
        return dict(fields)
    others = {name: value for name, value in fields.items() if name not in names}
    return others | {"idempotency_key": key or uuid4().hex}


def has_ended(send: Send) -> bool:
    return send["status"] not in ("scheduled", "queued", "sending")


def polling_pauses() -> Iterator[float]:
    """The seconds to wait between looks at work in the background, without end."""
    pause = 0.1
    while True:
        yield (pause := min(2 * pause, LONGEST_POLL_SECONDS))


def _several(given: object, name: str) -> Iterable[Any]:
    # Text and dicts are iterable too, and each letter or key would be taken for one of the things.
    if isinstance(given, str | bytes | bytearray | Mapping) or not isinstance(given, Iterable):
        raise ValidationFailed(f"{name}: give a list, not one {type(given).__name__}")
    return given


def _records(given: object, name: str) -> Iterator[Mapping[str, Any]]:
    for index, record in enumerate(_several(given, name)):
        if not isinstance(record, Mapping):
            raise ValidationFailed(f"{name}.{index}: must be a dict, not {type(record).__name__}")
        yield record


def _given(**fields: object) -> dict[str, object]:
    return {name: value for name, value in fields.items() if value is not None}


@contextmanager
def _counting_from(offset: int) -> Iterator[None]:
    """Have `notifications.3.title` name a place in the caller's list, not in one batch of it."""
    try:
        yield
    except BellpullError as error:
        place = r"\b(notifications|put|remove|unblock|user_ids)\.(\d+)"
        error.args = (re.sub(place, lambda at: f"{at[1]}.{int(at[2]) + offset}", str(error)),)
        raise
