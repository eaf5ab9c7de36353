"""The functions that the client invokes, in memory. Each parses with the service's own model."""

import secrets
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from threading import Lock
from typing import Any, NamedTuple

from bellpull.access import key_management
from bellpull.audience import directory, inspection, topics
from bellpull.audience.service_sends import SendDraft
from bellpull.inbox.creation import KEY_LIFETIME
from bellpull.model import ids
from bellpull.model.api.callers import API_KEY_PREFIX
from bellpull.model.api.drafts import Draft, Drafts
from bellpull.model.api.notifications import Notification
from bellpull.model.api.updates import Target, Update
from bellpull.model.errors import Conflict
from bellpull.model.inbox import creation_rules, rules
from bellpull.model.inbox.state import KeyIndexItem, Owner
from bellpull.model.sends import lifecycle
from bellpull.model.times import to_text
from bellpull_client.testing.organisations import Organisation
from bellpull_client.testing.sends import Sends

_Claim = tuple[str, str | None, str | None]
"""An organisation, a user unless it is for a send, and an idempotency key."""


class _Receipt(NamedTuple):
    fingerprint: str
    keep_until: int
    result: Any


class Service:
    def __init__(self, retention_days: int, link_schemes: Sequence[str]) -> None:
        self.functions: dict[str, Callable[[Any], object]] = {
            "Create": self._create,
            "Send": self._send,
            "Update": self._update,
            "Retract": self._retract,
            "Topics": self._change_topic,
            "Directory": self._change_directory,
            "ApiKeys": self._manage_keys,
            "Inspect": self._inspect,
        }
        self.arrived: list[Notification] = []
        self.sends = Sends(retention_days)
        self.ahead = 0
        """By how many milliseconds its time is ahead of the machine's."""
        self._now = 0
        self._retention_days, self._schemes = retention_days, link_schemes
        self._org = cache(Organisation)
        self._receipts: dict[_Claim, _Receipt] = {}
        self._keys: dict[str, key_management.Listed] = {}
        self._lock = Lock()

    @contextmanager
    def at_present(self) -> Iterator[None]:
        """Have the service to oneself, with its background work done. No two calls share a time."""
        with self._lock:
            self._now = max(self._now + 1, time.time_ns() // 1_000_000 + self.ahead)
            self.arrived += self.sends.deliver_until(self._now)
            yield

    def _create(self, payload: Any) -> object:
        is_batch = "notifications" in payload
        drafts = Drafts.parse(payload).notifications if is_batch else [Draft.parse(payload)]
        paths = [f"notifications.{index}." if is_batch else "" for index in range(len(drafts))]
        # All of a batch is checked before any of it is stored.
        arrivals = list(map(self._arrival, drafts, paths))
        used: dict[_Claim, str] = {}
        for draft, path in zip(drafts, paths, strict=True):
            first, fingerprint = self._receipt(draft), _fingerprint(draft)
            held = used.setdefault(_claim(draft), first.fingerprint if first else fingerprint)
            if held != fingerprint:
                raise _reused(path, "a notification")
        results = list(map(self._add, drafts, arrivals))
        return {"results": results} if is_batch else results[0]

    def _arrival(self, draft: Draft, path: str) -> creation_rules.Arrival:
        content = draft.stored(self._schemes, path=path)
        return creation_rules.Arrival(
            content,
            draft.type,
            draft.category,
            critical=draft.critical,
            expires_at=draft.expiry(self._now, self._retention_days, path=path),
            idempotency=None,
            index_name=KeyIndexItem.for_key(draft.key) if draft.key else None,
        )

    def _add(self, draft: Draft, arrival: creation_rules.Arrival) -> dict[str, object]:
        if first := self._receipt(draft):
            return {"notification": first.result, "created": False}
        made = self._org(draft.org_id).inbox(draft.user_id).add(arrival, self._now)
        self.arrived.append(made)
        self._remember(draft, made)
        return {"notification": made, "created": True}

    def _send(self, payload: Any) -> object:
        draft = SendDraft.parse(payload)
        content, first = draft.stored(self._schemes), self._receipt(draft)
        if first and first.fingerprint != _fingerprint(draft):
            raise _reused("", "a send")
        if first is None:
            first = self._remember(draft, self.sends.start(draft, content, self._org(draft.org_id)))
        return {"send": self.sends.report(draft.org_id, first.result)}

    def _receipt(self, draft: Draft | SendDraft) -> _Receipt | None:
        found = self._receipts.get(_claim(draft))
        return found if found and found.keep_until > self._now else None

    def _remember(self, draft: Draft | SendDraft, result: object) -> _Receipt:
        receipt = _Receipt(_fingerprint(draft), self._now + KEY_LIFETIME, result)
        self._receipts[_claim(draft)] = receipt
        return receipt

    def _update(self, payload: Any) -> object:
        it = Update.parse(payload)
        fields, read, sequence = it.fields(self._schemes), it.read, it.sequence
        if it.send_id is None:
            return {"updated": self._edit(it, rules.update(fields, read=read, sequence=sequence))}
        updated = self.sends.change(
            it.org_id,
            it.send_id,
            lambda send: lifecycle.amend(send, fields, read=read, sequence=sequence),
        )
        return {"updated": updated}

    def _retract(self, payload: Any) -> object:
        it = Target.parse(payload)
        if it.send_id is None:
            return {"retracted": self._edit(it, rules.DESTROY)}
        retracted = self.sends.change(it.org_id, it.send_id, lifecycle.retract)
        return {"retracted": retracted, "status": self.sends.phase(it.org_id, it.send_id)}

    def _edit(self, it: Target, how: rules.Edit) -> bool:
        return self._org(it.org_id).inbox(it.owner.user_id).edit(how, self._now, it.id, it.key)

    def _change_topic(self, payload: Any) -> object:
        change = topics.Membership.parse(payload)
        users, named = self._org(change.org_id).topics[change.topic], set(change.user_ids)
        changed = named - users if change.action == "subscribe" else named & users
        users ^= changed
        return {"updated": len(changed)}

    def _change_directory(self, payload: Any) -> object:
        changes = directory.Changes.parse(payload)
        for member in changes.put:
            self._org(member.org_id or changes.org_id).put(member)
        removed = {it.place(changes.org_id) for it in changes.remove}
        for org_id, (kind, member_id) in removed:
            self._org(org_id).remove(kind, member_id, self._now)
            if kind == "user":
                self._forget(Owner(org_id, member_id))
        return {
            "put": len({it.place(changes.org_id) for it in changes.put}),
            "removed": len(removed),
            "unblocked": len(set(changes.unblock)),
        }

    def _forget(self, owner: Owner) -> None:
        self._receipts = {claim: it for claim, it in self._receipts.items() if claim[:2] != owner}
        for key in self._keys_of(owner):
            del self._keys[key["key_id"]]

    def _manage_keys(self, payload: Any) -> object:
        match key_management.Action.parse(payload).action:
            case "issue":
                wanted, key_id = key_management.Issue.parse(payload), f"key_{secrets.token_hex(10)}"
                self._keys[key_id] = key_management.Listed(
                    key_id=key_id,
                    org_id=wanted.org_id,
                    user_id=wanted.user_id,
                    role=wanted.role,
                    name=wanted.name,
                    created_at=to_text(self._now),
                )
                return {"key": f"{API_KEY_PREFIX}{key_id}.{secrets.token_hex()}", "key_id": key_id}
            case "list":
                return {"keys": self._keys_of(key_management.Listing.parse(payload).owner)}
            case "revoke":
                key_id = key_management.Revocation.parse(payload).key_id
                return {"revoked": self._keys.pop(key_id, None) is not None}

    def _keys_of(self, owner: Owner) -> list[key_management.Listed]:
        return [it for it in self._keys.values() if (it["org_id"], it["user_id"]) == owner]

    def _inspect(self, payload: Any) -> object:
        match inspection.Question.parse(payload).show:
            case "inbox":
                asked = inspection.OfInbox.parse(payload)
                return self._org(asked.org_id).inbox(asked.user_id).page(asked.query, self._now)
            case "members":
                wanted = inspection.OfMembers.parse(payload)
                return {"members": self._org(wanted.org_id).listing(wanted.topic), "next": None}
            case "send":
                send = inspection.OfSend.parse(payload)
                return {"send": self.sends.report(send.org_id, send.send_id)}
            case "delivery":
                of = inspection.OfDelivery.parse(payload)
                return self._org(of.org_id).inbox(of.user_id).explain(of.id, self._now)


def _claim(draft: Draft | SendDraft) -> _Claim:
    return draft.org_id, draft.user_id if isinstance(draft, Draft) else None, draft.idempotency_key


def _fingerprint(draft: Draft | SendDraft) -> str:
    said = vars(draft) | draft.fields | {"shorten": None}
    if isinstance(draft, SendDraft):
        said["to"] = sorted(set(draft.to.users or ())), draft.to.topic
    return ids.digest(said)


def _reused(path: str, what: str) -> Conflict:
    return Conflict(f"{path}idempotency_key: was already used for {what} with other content")
