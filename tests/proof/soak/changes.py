"""What users and services do to one inbox. Each takes the episode and that inbox's ledger."""

from functools import partial

from bellpull.model.inbox.state import EventType
from bellpull.model.times import DAY, HOUR, MINUTE, SECOND, to_text
from tests.proof.machine import BUTTONS, ROUTES
from tests.proof.soak.requests import Change, attempt, until_answered
from tests.proof.soak.tasks import require

KEYS = "xy"
_QUIET_HOURS = [None, None, {"from": "22:00", "to": "07:00"}, {"from": "06:00", "to": "14:00"}]


def pick(run, ledger):
    """One of the newest ids, which may be gone."""
    return run.chance.choice(ledger.made[-run.reach :] or ["ntf_" + "0" * 24])


def fields_of(run, message):
    asked = ("title", "type", "key", "send_email", "send_push", "critical")
    lifetime = run.chance.choice([None, None, None, 30, 600, 5 * 3600])
    return {it: getattr(message, it) for it in asked} | {"expires_in": lifetime, "buttons": BUTTONS}


def create(run, ledger):
    """Sent until it is answered, and at times by two at once, as Lambda may."""
    messages = [run.new_message() for _ in range(run.chance.choice([1, 1, 1, 2, 4]))]
    drafts = [fields_of(run, it) for it in messages]
    if run.chance.random() < 0.5:
        drafts = [it | {"idempotency_key": it["title"]} for it in drafts]

    def intent(_, head):
        made = [it.ids[0] for it in head.changes if it.event is EventType.CREATED]
        waiting = [it for it in messages if it.title not in ledger.arrived]
        require(len(made) <= len(waiting), messages[0].title, "has arrived twice")
        for id_, message in zip(made, waiting, strict=False):
            ledger.arrive(id_, message)

    def send(_):
        request = partial(ledger.user.send_batch, drafts, messages[0].title)
        told = [it["notification"]["id"] for it in until_answered(run.cloud, intent, request)]
        require(told == [ledger.arrived.get(it.title) for it in messages], "It was told", told)

    run.tasks.note(ledger.user.id, "gets", drafts)
    run.tasks.side_by_side(send, range(1 + run.weather.brings("twice")))


def _one(run, ledger, name, rule, request):
    """A route for one id. `rule` takes the plain inbox, the id and its note."""
    id_ = pick(run, ledger)

    def of_the_inbox(plain, _):
        note = plain.notes.get(id_)
        in_reach = note and (not note.trashed or name in ("trash", "destroy", "restore", "purge"))
        return rule(plain, id_, note) if in_reach else 404

    run.tasks.note(ledger.user.id, name, id_)
    change = Change(ledger, of_the_inbox)
    status = change.make(lambda: request(id_)).status
    require(status < 300 or not change.changed, "It was done, and refused")
    if not change.changed:
        change.require_idle(status=status if status >= 300 else None)


def _edit(run, ledger, how):
    def rule(plain, id_, note):
        if how == "purge":
            return plain.destroy([id_]) if note.trashed else 409
        return getattr(plain, how)([id_])

    method, suffix, query = ROUTES[how]
    _one(run, ledger, how, rule, lambda id_: ledger.user.call(method, f"/{id_}{suffix}", **query))


def mark(run, ledger):
    _edit(run, ledger, run.chance.choice(["read", "unread", "unread"]))


def move(run, ledger):
    _edit(run, ledger, run.chance.choice(["trash", "restore", "archive", "unarchive", "unsnooze"]))


def destroy(run, ledger):
    _edit(run, ledger, run.chance.choice(["destroy", "purge"]))


def snooze(run, ledger):
    until = run.cloud.now + run.chance.choice([SECOND, MINUTE, 10 * MINUTE, 5 * HOUR, 2 * DAY])

    def rule(plain, id_, note):
        return plain.snooze([id_], until) if plain.now < until < note.expires_at else 400

    _one(run, ledger, "snooze", rule, partial(ledger.user.do, "snooze", until=to_text(until)))


def answer(run, ledger):
    button = run.chance.choice(["yes", "no"])

    def rule(plain, id_, note):
        if run.messages[note.title].is_broadcast:
            return 400
        changed = plain.answer(id_, button) if note.answer in (None, button) else 409
        if plain is ledger.plain:
            ledger.answers.add((id_, button))
        return changed

    _one(run, ledger, "answer", rule, partial(ledger.user.do, "answer", button=button))


def edit_many(run, ledger):
    how = run.chance.choice(["read", "unread", "trash", "archive"])
    ids = list(dict.fromkeys(pick(run, ledger) for _ in range(3)))
    run.tasks.note(ledger.user.id, "bulk", how, ids)
    change = Change(ledger, lambda plain, some: getattr(plain, how)(some), ids)
    path = "/bulk-delete" if how == "trash" else f"/bulk-{how}"
    told = change.make(lambda: ledger.user.call("POST", path, {"notification_ids": ids})).ok()
    require(set(told["notification_ids"]) == change.changed, "It was told", told)
    for id_ in ids:
        if id_ not in change.changed:
            change.require_idle([id_])


def _whole(run, ledger, rule, *request):
    run.tasks.note(ledger.user.id, *request)
    change = Change(ledger, lambda plain, _: rule(plain))
    [told] = change.make(lambda: ledger.user.call(*request)).ok().values()
    require(told == len(change.changed), "It was told", told, "of", change.changed)
    if not told:
        change.require_idle()


def read_all(run, ledger):
    through = run.chance.choice([None, pick(run, ledger)])

    def rule(plain):
        return plain.read([it for it in plain.ids() if it <= (through or it)])

    _whole(run, ledger, rule, "POST", "/read-all", {"through": through})


def see(run, ledger):
    _whole(run, ledger, lambda plain: plain.see(), "POST", "/seen")


def clear(run, ledger):
    _whole(run, ledger, lambda plain: plain.destroy(plain.notes), "DELETE")


def _as_a_sender(run, ledger, function, rule, **payload):
    by_key = run.chance.random() < 0.5
    target = {"key": run.chance.choice(KEYS)} if by_key else {"id": pick(run, ledger)}

    def of_the_inbox(plain, _):
        return rule(plain, plain.find(key=target.get("key"), first_id=target.get("id")))

    run.tasks.note(ledger.user.id, function, target, payload)
    change = Change(ledger, of_the_inbox)
    [told] = change.make(lambda: ledger.user.service(function, **target, **payload)).values()
    require(told is bool(change.changed), "It was told", told)
    if not told:
        change.require_idle()


def update(run, ledger):
    progress, read = run.chance.randrange(3), run.chance.random() < 0.2
    sequence = run.chance.choice([None, run.chance.randrange(4)])
    payload = {"set": {"progress": progress}, "sequence": sequence, "read": read or None}

    def rule(plain, id_):
        return plain.update(id_, progress, sequence, read=read)

    _as_a_sender(run, ledger, "update_notification", rule, **payload)


def retract(run, ledger):
    _as_a_sender(run, ledger, "retract_notification", lambda plain, id_: plain.destroy([id_]))


def prefer(run, ledger):
    chosen = run.chance.choice(
        [
            {"muted_types": run.chance.choice([[], [], ["alert"]])},
            {"quiet_hours": run.chance.choice(_QUIET_HOURS)},
            {"email_frequency": run.chance.choice(["unread", "unread", "daily"])},
        ]
    )

    def intent(_, head):
        ledger.preferences = ledger.preferences | chosen
        ledger.plain.mute(ledger.preferences.get("muted_types", []))
        ledger.promises.preferences_changed_at = head.clock

    run.tasks.note(ledger.user.id, "prefers", chosen)
    attempt(run.cloud, intent, lambda: ledger.user.call("PATCH", "/preferences", chosen)).ok()
