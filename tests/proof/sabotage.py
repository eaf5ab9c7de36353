"""Ways to break a safeguard, to show that the tests can fail."""

from bellpull.model.inbox import creation_rules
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
    def elsewhere(partition, record, _now):
        return calls.put(
            keys.Key(partition, f"{keys.IDEMPOTENCY_RECORDS}lost{record.key}"), {"id": ""}
        )

    patch.setattr(inboxes, "_idempotency_write", elsewhere)


def drop_the_expiry_check(patch):
    patch.setattr(Head, "shows", lambda head, entry: entry.id > head.watermark)


def drop_the_keys_pointer(patch):
    patch.setattr(inboxes, "read_key_matches", lambda *_, **__: {})
    patch.setattr(inboxes, "_index_write", _unconditional)


def _unconditional(partition, change):
    return calls.put(
        keys.key_index_item(partition, change.after.name), inbox_items.from_index_item(change.after)
    )


def drop_the_timers_check_of_the_table(patch):
    wake = creation_rules.wake

    def whatever_the_time(head, entry, *rest):
        return wake(head, entry._replace(snoozed_until=0), *rest)

    patch.setattr(creation_rules, "wake", whatever_the_time)


def drop_the_timer(patch):
    patch.setattr(timers, "set_all", list)
