"""Ways to break a safeguard, to show that the tests can fail."""

from bellpull.model import rules
from bellpull.model.state import Head
from bellpull.table import calls, inboxes


def drop_the_version_condition(patch):
    put = calls.put

    def unconditional(key, values, **condition):
        return put(key, values, **({} if "revision" in values else condition))

    patch.setattr(calls, "put", unconditional)


def drop_the_entrys_condition(patch):
    patch.setattr(inboxes, "_as_read", lambda entry: {})


def drop_the_idempotency_record(patch):
    create = rules.create
    patch.setattr(rules, "create", lambda *given: create(*given)._replace(receipts=()))


def drop_the_expiry_check(patch):
    patch.setattr(Head, "shows", lambda head, entry: entry.id > head.floor)
