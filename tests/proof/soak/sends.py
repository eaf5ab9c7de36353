"""Sends to several inboxes, their updates and their retractions. Each is made until answered."""

from functools import partial

from bellpull.model.times import HOUR, MINUTE, to_text
from tests.proof.soak.changes import fields_of
from tests.proof.soak.requests import until_answered
from tests.proof.soak.tasks import require

TOPIC = "t"


def send(run, _):
    message, users = run.new_message(), list(run.ledgers)
    named = run.chance.sample(users, 2)
    to, message.audience = run.chance.choice(
        [(named, named), (TOPIC, users[:2])] * 3 + [({"everyone": True}, users)]
    )
    fields = fields_of(run, message)
    if run.chance.random() < 0.3:
        message.not_before = run.cloud.now + run.chance.choice([MINUTE, HOUR])
        fields["send_at"] = to_text(message.not_before)
    run.tasks.note("sends to", to, fields)
    request = partial(run.service.send, to, **fields, request_id=message.title)
    message.send_id = until_answered(run.cloud, None, request)
    run.sends.append(message)


def broadcast(run, ledger):
    message = run.new_message(is_broadcast=True, audience=list(run.ledgers))
    body = {"title": message.title, "body": "For all", "send_email": True}
    run.tasks.note("broadcasts", message.title)
    headers = {"Idempotency-Key": message.title}
    request = partial(ledger.user.call, "POST", "/broadcast", body, headers=headers)
    message.send_id = until_answered(run.cloud, None, request).ok()["broadcast"]["id"]
    run.sends.append(message)


def update_a_send(run, _):
    if run.sends and len((message := run.chance.choice(run.sends[-3:])).sequences) < 100:
        message.sequences.append(sequence := len(message.sequences) + 1)
        run.tasks.note("updates", message.title, "to", sequence)
        payload = {"set": {"progress": sequence}, "sequence": sequence}
        until_answered(run.cloud, None, partial(run.service.update, message.send_id, **payload))
        message.updated_to = max(message.updated_to, sequence)


def retract_a_send(run, _):
    if run.sends:
        message = run.chance.choice(run.sends[-3:])
        message.is_being_retracted = True
        run.tasks.note("retracts", message.title)
        _, ended = until_answered(run.cloud, None, partial(run.service.retract, message.send_id))
        require(ended and message.ended in (None, ended), message.title, "has ended both ways")
        message.ended = ended


def check_is_settled(run, message):
    """Everyone has it once, in its latest form, or nobody has it."""
    title, ledgers = message.title, [run.ledgers[it] for it in message.audience]
    reached = [it for it in ledgers if title in it.arrived]
    notes = (note for it in ledgers for note in it.moments[-1].notes.values())
    rows = [it for it in notes if it.title == title and it.expires_at > run.cloud.now]
    if message.ended:
        require(not (reached if message.ended == "cancelled" else rows), title, "outlived its end")
        return
    require(reached == ledgers, title, "did not reach everyone")
    require(all(it.sequence >= message.updated_to for it in rows), title, "lacks an update")
    standing = run.service.standing(message.send_id)
    require(standing == ("done", len(ledgers)), title, "stands at", standing)
    if message.is_broadcast:
        require(
            all(it.promises.was_mailed(title) for it in ledgers), title, "was not mailed to all"
        )
