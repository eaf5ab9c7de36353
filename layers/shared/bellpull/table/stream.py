"""Heads as the table's stream delivers them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from bellpull.model.inbox.state import Head, Owner
from bellpull.table import calls, inbox_items


class HeadRecord(NamedTuple):
    """A head as one commit left it."""

    sequence: str
    partition: str
    owner: Owner | None
    head: Head


def head_record(record: Mapping[str, Any]) -> HeadRecord:
    """Parse one stream record of a Lambda event. The template's filters pass only heads."""
    item = calls.decode(record["dynamodb"]["NewImage"])
    owner = Owner(item["org_id"], item["user_id"]) if "user_id" in item else None
    sequence = record["dynamodb"]["SequenceNumber"]
    return HeadRecord(sequence, item["pk"], owner, inbox_items.to_head(item))
