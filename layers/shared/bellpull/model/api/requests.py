"""The HTTP API's smaller request bodies and query strings."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from bellpull.model import ids
from bellpull.model.api.inputs import Flag, Id, Input, Instant, Label

MAX_BULK = 500


def _notification_id(text: str) -> str:
    if not ids.is_notification_id(text):
        raise ValueError("must be the id of a notification")
    return text


class CountQuery(Input):
    """Filters that restrict which notifications are counted."""

    type: Label | None = None
    category: Label | None = None
    workspace_id: Id | None = None


class Breakdown(Input):
    """The field by which to group the unread count."""

    by: Literal["category", "type", "workspace_id"]


class Answer(Input):
    """The id of the button that was pressed."""

    button: Id


class Snooze(Input):
    """When the snoozed notification returns to the inbox."""

    until: Instant


class Lookup(Input):
    """Whether to look in the trash too."""

    include_deleted: Flag = False


class Deletion(Input):
    """Whether to delete permanently instead of moving to the trash."""

    permanent: Flag = False


class ReadAll(Input):
    """The newest notification that the user has seen. Newer ones stay unread."""

    through: Annotated[str, AfterValidator(_notification_id)] | None = None


class Selection(Input):
    """Notifications to change. Duplicate ids, unknown ids and other users' ids are ignored."""

    notification_ids: Annotated[list[Id], Field(min_length=1, max_length=MAX_BULK)]


class BulkDeletion(Deletion, Selection):
    """Notifications to delete."""
