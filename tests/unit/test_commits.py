from bellpull.model.inbox import creation_rules, rules
from bellpull.model.inbox.commits import Step
from bellpull.model.inbox.state import Head, Owner
from bellpull.model.times import DAY
from bellpull.table import inbox_items

ARRIVAL = creation_rules.Arrival(
    "{}", "info", None, critical=False, expires_at=DAY, idempotency=None
)


def edited(commit, how):
    return commit.then(rules.edit(commit.head, commit.written[-1:], how))


def test_events_of_one_commit_raise_the_version_by_their_number_and_the_revision_by_one():
    commit = edited(creation_rules.create_many(Head(), [ARRIVAL] * 2, bytes(6)), rules.MARK_READ)
    assert (commit.head.version, commit.head.revision) == (3, 1)
    assert [(it.event, it.version, it.unread_count) for it in commit.head.changes] == [
        ("created", 1, 1),
        ("created", 2, 2),
        ("read", 3, 1),
    ]


def test_an_entry_is_written_once_however_many_of_the_events_touch_it():
    created = creation_rules.create(Head(), ARRIVAL, bytes(6))
    [stored] = created.written
    trashed = edited(rules.edit(created.head, [stored], rules.MARK_READ), rules.TRASH)
    [(before, after)] = trashed.steps
    assert (before, after.folder, after.version) == (stored, "trash", 3)
    assert edited(trashed, rules.PURGE).steps == (Step(stored, None),)
    assert edited(created, rules.DESTROY).steps == ()


def test_a_head_with_events_of_several_kinds_is_read_as_it_was_written():
    commit = edited(creation_rules.create_many(Head(), [ARRIVAL] * 3, bytes(6)), rules.DESTROY)
    keyed = [ARRIVAL._replace(index_name=it) for it in "abab"]
    head = commit.then(creation_rules.create_many(commit.head, [ARRIVAL, *keyed], bytes(6))).head
    item = inbox_items.from_head(Owner("acme", "ada"), head)
    assert inbox_items.to_head({name: it for name, it in item.items() if it is not None}) == head
