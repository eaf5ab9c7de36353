"""The end of a snooze."""

import os

from bellpull.inbox.changing import Inbox
from bellpull.model import ids
from bellpull.model.content import contents
from bellpull.model.inbox import rules
from bellpull.model.inbox.commits import Commit
from bellpull.model.inbox.state import Head, KeyIndexItem, Owner
from bellpull.runtime.queues import WakeJob
from bellpull.table import inboxes


def wake(job: WakeJob) -> None:
    """Bring the notification back, if it is still there, still snoozed, and due."""
    if owner := inboxes.read_owner(job["partition"]):
        Inbox(owner).change(lambda head: _decide(owner, head, job["id"]))


def _decide(owner: Owner, head: Head, entry_id: str) -> Commit | None:
    for entry in inboxes.read_visible(owner, head, [entry_id]):
        if entry.snoozed_until is not None:
            said = contents.read(entry.content)
            names = [KeyIndexItem.for_woken(entry.first_id)]
            names += [KeyIndexItem.for_key(said["key"])] if "key" in said else []
            index_items = dict.fromkeys(names) | inboxes.read_index_items(owner, head, names)
            return rules.wake(head, entry, index_items, os.urandom(ids.RANDOM_BYTES))
    return None
