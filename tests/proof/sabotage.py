"""Ways to break a safeguard, to show that the tests can fail."""

from bellpull.model.inbox import rules
from bellpull.model.inbox.state import Head
from bellpull.runtime import timers
from bellpull.table import calls, inbox_items, inboxes, keys


def drop_the_version_condition(patch):
    put = calls.put

    def unconditional(key, values, **condition):
        return put(key, values, **({} if "revision" in values else condition))

    patch.setattr(calls, "put", unconditional)


def drop_the_entrys_condition(patch):
    patch.setattr(inboxes, "_as_read", lambda entry: {})


def drop_the_idempotency_record(patch):
    def elsewhere(partition, receipt, _now):
        return calls.put(keys.Key(partition, f"{keys.RECEIPTS}lost{receipt.key}"), {"id": ""})

    patch.setattr(inboxes, "_receipt_write", elsewhere)


def drop_the_expiry_check(patch):
    patch.setattr(Head, "shows", lambda head, entry: entry.id > head.floor)


def drop_the_keys_pointer(patch):
    patch.setattr(inboxes, "read_subjects", lambda *_, **__: {})
    patch.setattr(inboxes, "_pointer_write", _unconditional)


def _unconditional(partition, move):
    return calls.put(keys.pointer(partition, move.after.name), inbox_items.from_pointer(move.after))


def drop_the_timers_check_of_the_table(patch):
    wake = rules.wake

    def whatever_the_time(head, entry, *rest):
        return wake(head, entry._replace(snoozed_until=0), *rest)

    patch.setattr(rules, "wake", whatever_the_time)


def drop_the_timer(patch):
    patch.setattr(timers, "set_all", list)
