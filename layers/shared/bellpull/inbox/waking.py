"""Waking a notification when its snooze ends."""

import os

from bellpull.inbox.changing import Inbox
from bellpull.model import ids
from bellpull.model.content import contents
from bellpull.model.inbox import creation_rules
from bellpull.model.inbox.commits import Commit
from bellpull.model.inbox.state import Head, KeyIndexItem, Owner
from bellpull.runtime.queues import WakeJob
from bellpull.table import inboxes


def wake(job: WakeJob) -> None:
    """Wake the job's notification, if it still exists, is still snoozed, and is due."""
    if owner := inboxes.read_owner(job["partition"]):
        Inbox(owner).change(lambda head: _decide(owner, head, job["id"]))


def _decide(owner: Owner, head: Head, entry_id: str) -> Commit | None:
    for entry in inboxes.read_visible(owner, head, [entry_id]):
        if entry.snoozed_until is not None:
            fields = contents.read(entry.content)
            names = [KeyIndexItem.for_woken(entry.first_id)]
            names += [KeyIndexItem.for_key(fields["key"])] if "key" in fields else []
            index_items = dict.fromkeys(names) | inboxes.read_index_items(owner, head, names)
            return creation_rules.wake(head, entry, index_items, os.urandom(ids.RANDOM_BYTES))
    return None
