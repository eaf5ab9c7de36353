"""Sends in memory. Each is delivered whole, before the first call that follows its time."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field

from bellpull.audience.service_sends import SendDraft, SendSummary, describe
from bellpull.model.api.notifications import Notification
from bellpull.model.errors import NotFound
from bellpull.model.sends import lifecycle as rules
from bellpull.model.sends import progress
from bellpull.model.sends.lifecycle import Phase, Send
from bellpull.model.times import DAY
from bellpull_client.testing.organisations import Organisation


@dataclass
class _Held:
    send: Send
    org: Organisation
    named: list[str]
    rows: dict[str, str] = field(default_factory=dict)
    """For each user whom it reached, the notification's id."""


class Sends:
    def __init__(self, retention_days: int) -> None:
        self._retention_days = retention_days
        self._held: dict[str, _Held] = {}
        self._now = 0

    def start(self, draft: SendDraft, content: str, org: Organisation) -> str:
        starts_at = draft.start(self._now)
        send = Send(
            f"snd_{secrets.token_hex(12)}",
            org.id,
            content,
            draft.to.kind,
            created_at=self._now,
            starts_at=starts_at,
            keep_until=draft.expiry(starts_at, self._retention_days) + rules.DELIVERED_WITHIN,
            topic=draft.to.topic,
            acting_user=draft.actor_id if draft.fields["actor_type"] == "user" else None,
            expires_at=draft.expires_at,
            expires_in=draft.expires_in,
            critical=draft.critical,
        )
        self._held[send.id] = _Held(send, org, list(dict.fromkeys(draft.to.users or ())))
        return send.id

    def deliver_until(self, now: int) -> list[Notification]:
        """Deliver what is due. Nothing has changed since its time, so its audience is as then."""
        self._now = now
        arrived = []
        waiting = (it for it in self._held.values() if it.send.phase is Phase.WAITING)
        for held in sorted(waiting, key=lambda it: it.send.starts_at):
            if held.send.starts_at > now:
                break
            send = held.send = rules.start(held.send)
            arrival = send.arrival(send.starts_at, self._retention_days * DAY)
            for user_id in _recipients(held):
                arrived.append(held.org.inbox(user_id).add(arrival, send.starts_at))
                held.rows[user_id] = arrived[-1]["id"]
        return arrived

    def change(self, org_id: str, send_id: str, rule: Callable[[Send], Send]) -> bool:
        """Apply a rule to a send, and have its rows follow. False if nothing changed."""
        held = self._find(org_id, send_id)
        if held is None or (after := rule(held.send)) is held.send:
            return False
        held.send = after
        for user_id, entry_id in held.rows.items():
            held.org.inbox(user_id).edit(rules.catch_up(after), self._now, entry_id)
        return True

    def phase(self, org_id: str, send_id: str) -> Phase | None:
        return held.send.phase if (held := self._find(org_id, send_id)) else None

    def report(self, org_id: str, send_id: str) -> SendSummary:
        if held := self._find(org_id, send_id):
            return self._report(held)
        raise NotFound("There is no such send.")

    def reports(self) -> list[SendSummary]:
        return list(map(self._report, self._held.values()))

    def _find(self, org_id: str, send_id: str) -> _Held | None:
        held = self._held.get(send_id)
        return held if held and held.org.id == org_id and held.send.keep_until > self._now else None

    def _report(self, held: _Held) -> SendSummary:
        send = held.send
        has_run = send.phase in (Phase.STARTED, Phase.WITHDRAWN)
        tally = progress.Tally(progress.share("") * has_run, len(held.rows))
        return describe(send, tally, self._now)


def _recipients(held: _Held) -> list[str]:
    send, org = held.send, held.org
    if send.audience == "users":
        return [it for it in held.named if org.removed_at.get(it, 0) <= send.created_at]
    return [it for it in org.active_users(send.topic) if it != send.acting_user]
