"""Read-only queries for operators and services."""

import json
import re
from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import ConfigDict, model_validator

from bellpull.audience import directory, explaining, service_sends, topics
from bellpull.inbox import listing
from bellpull.model.api.inputs import Addressed, Id, Input, snake_case
from bellpull.model.api.queries import ListQuery
from bellpull.model.inbox.state import DEFAULT_ORG


class Question(Input):
    """The kind of query. The other fields depend on `show`."""

    model_config = ConfigDict(extra="ignore")

    show: Literal["inbox", "members", "send", "delivery"]


class OfInbox(Addressed):
    """A query for an inbox's notifications. All other fields are list parameters."""

    model_config = ConfigDict(extra="allow")

    show: str

    @property
    def query(self) -> ListQuery:
        """The list parameters, parsed from the extra fields."""
        given = {name: _as_text(name, it) for name, it in (self.model_extra or {}).items()}
        return ListQuery.parse({name: it for name, it in given.items() if it})


class OfMembers(Input):
    """A query for the members of the directory, or of a topic."""

    show: str
    org_id: Id = DEFAULT_ORG
    topic: Id | None = None
    after: str | None = None

    @model_validator(mode="after")
    def _check_cursor(self) -> Self:
        kind = "" if self.topic else r"(user|agent)\."
        if self.after and not re.fullmatch(kind + "[0-9a-f]{40}", self.after):
            self.reject("after", "must be the `next` of an earlier page of the same list")
        return self


class OfSend(Input):
    """A query for the progress of a send or a broadcast."""

    show: str
    org_id: Id = DEFAULT_ORG
    send_id: Id


class OfDelivery(Addressed):
    """A query for the delivery status of a notification's email and web push."""

    show: str
    id: Id


def show(payload: object) -> Mapping[str, object]:
    """Run one query and return its result."""
    match Question.parse(payload).show:
        case "inbox":
            inbox = OfInbox.parse(payload)
            return listing.page(inbox.owner, inbox.query)
        case "members":
            wanted = OfMembers.parse(payload)
            if wanted.topic is None:
                return directory.listing(wanted.org_id, wanted.after)
            return topics.subscribers(wanted.org_id, wanted.topic, wanted.after)
        case "send":
            send = OfSend.parse(payload)
            return service_sends.report(send.org_id, send.send_id)
        case "delivery":
            delivery = OfDelivery.parse(payload)
            return explaining.explain(delivery.owner, delivery.id)


def _as_text(name: str, value: Any) -> str | None:
    """Convert a parameter to its query string form, so that a payload can use plain JSON."""
    if snake_case(name) == "ids" and isinstance(value, list):
        return ",".join(map(str, value)) + ","
    return value if value is None or isinstance(value, str) else json.dumps(value)
