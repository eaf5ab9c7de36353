"""What docs/away.md promises of mail and web push, held against what goes out."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

from greenlet import getcurrent

from bellpull.model.delivery.devices import Device
from bellpull.model.times import DAY, HOUR, MINUTE
from tests.harness.away import Mail
from tests.proof.soak.tasks import require

DELAY = 10 * MINUTE
DIGEST_TIME = 8 * HOUR
MAIL = "mail"


@dataclass
class _Debt:
    """A mail or a push that has to go, for as long as its row stays unread in the main list."""

    channel: str
    """Mail, or a device's endpoint."""
    row: str
    titles: set
    """Its own, and those that have replaced it."""
    arrived: int
    critical: bool


@dataclass
class _Sent:
    is_a_double: bool
    may_be_doubled: bool = False
    recorded_at: float = math.inf


def _is_quiet(preferences, instant):
    hours = preferences.get("quiet_hours")
    start, end = (int(hours[it][:2]) * HOUR if hours else 0 for it in ("from", "to"))
    return (instant - start) % DAY < (end - start) % DAY


def _mail_due(preferences, arrived):
    if preferences.get("email_frequency") == "daily":
        return arrived + (DIGEST_TIME - arrived) % DAY
    return arrived + DELAY


class Promises:
    """One user's."""

    def __init__(self, cloud, messages):
        self.devices, self.preferences_changed_at = [], 0
        self._cloud, self._messages = cloud, messages
        self._debts, self._sent = [], defaultdict(list)
        self._may_be_mailed = {}
        """By title: since when it, or a row that it has replaced, asks for mail. 0 if critical."""
        self._pushes_allowed, self._queued = Counter(), defaultdict(list)

    def on_arrival(self, ledger, id_, message, earlier, before):
        title, at = message.title, ledger.clock
        starts = [0 if message.critical else at] if message.send_email else []
        if before and not before.read_at and not before.trashed:
            starts += [it for it in [self._may_be_mailed.get(before.title)] if it is not None]
            for debt in self._debts:
                if debt.row == earlier and (debt.channel == MAIL or message.send_push):
                    debt.row, debt.titles = id_, debt.titles | {title}
                    debt.critical &= debt.channel == MAIL or message.critical
        if starts:
            self._may_be_mailed[title] = min(starts)
        self._pushes_allowed[title] += message.send_push
        channels = [MAIL] * message.send_email + self.devices * message.send_push
        self._debts += [_Debt(it, id_, {title}, at, message.critical) for it in channels]

    def on_waking(self, ledger, id_, title):
        if self._messages[title].send_push:
            self._pushes_allowed[title] += 1
            self._debts += [_Debt(it, id_, {title}, ledger.clock, False) for it in self.devices]

    def after_commit(self, ledger):
        notes, muted = ledger.moments[-1].notes, ledger.plain.muted
        self._debts = [
            debt
            for debt in self._debts
            if (it := notes.get(debt.row)) and not it.read_at and it.place == "inbox"
            if self._messages[it.title].type not in muted
        ]

    def on_mail(self, ledger, request):
        mail = Mail.of(request)
        self._cloud.tasks.note("mails", ledger.user.id, mail.subject, mail.titles)
        if (first := self._messages.get(mail.subject)) and first.is_broadcast:
            self._count(MAIL, first.title, lambda it: it.may_be_doubled, allowed=1)
            return
        starts = [self._may_be_mailed.get(it) for it in mail.titles]
        require(starts and None not in starts, "Nobody asked for a mail of", mail.titles)
        has_more = "more." in mail.text
        moments = self._check_rows(ledger, mail.titles, is_critical=has_more or 0 in starts)
        latest = self._cloud.now + 2 * self._cloud.weather.most_skew
        due = min(_mail_due(it.preferences, min(starts)) for it in moments)
        require(has_more or due <= latest, "The mail of", mail.titles, "is early")
        for title in mail.titles:
            self._count(MAIL, title, lambda it: it.may_be_doubled, allowed=1)
        self._pay(MAIL, mail.titles, has_more=has_more)

    def on_push_queued(self, ledger, job):
        """If its worker now fails before its next write, the rows may go again, as another push."""
        titles = {id_: it.title for each in ledger.moments for id_, it in each.notes.items()}
        getcurrent().unrecorded += (queued := _Sent(is_a_double=False),)
        for endpoint in self.devices:
            if Device(endpoint, b"", b"", 0).id == job["device"]:
                for id_ in job["rows"]:
                    self._queued[endpoint, titles.get(id_)].append(queued)

    def on_push(self, ledger, endpoint, push):
        others = push["body"].split("\n") if push["count"] > 1 else []
        titles = [push["title"], *(it for it in others if not it.startswith("+"))]
        self._cloud.tasks.note("pushes to", endpoint, titles, push["count"])
        self._check_rows(ledger, titles, is_critical=self._may_pass_quiet_hours(titles))
        began = getcurrent().process.started
        for title in titles:
            unrecorded = sum(it.may_be_doubled for it in self._queued[endpoint, title])
            allowed = self._pushes_allowed[title] + unrecorded
            self._count(endpoint, title, lambda it: it.recorded_at >= began, allowed=allowed)
        self._pay(endpoint, titles, has_more=push["count"] > len(titles))

    def _may_pass_quiet_hours(self, titles):
        """A row goes as critical if it is, and may if it has replaced one that is."""
        keys = {self._messages[it].key for it in titles} - {None}
        critical = (it for it in self._messages.values() if it.critical)
        return any(it.title in titles or it.key in keys for it in critical)

    def _check_rows(self, ledger, titles, *, is_critical):
        began, skew = getcurrent().process.started, 2 * self._cloud.weather.most_skew
        moments = list(ledger.since(began))
        notes = (it for moment in moments for it in moment.notes.values())
        unread = {it.title for it in notes if not it.read_at and it.place == "inbox"}
        require(unread.issuperset(titles), "Not all of", titles, "are unread")
        ends = began - skew, self._cloud.now + skew
        quiet = all(_is_quiet(it.preferences, end) for it in moments for end in ends)
        require(is_critical or not quiet, titles, "went in quiet hours")
        return moments

    def _count(self, channel, title, is_in_the_window, *, allowed):
        """One more goes out. It is a fair double if the one before it is in the docs' window."""
        earlier = self._sent[channel, title]
        sent = _Sent(is_a_double=bool(earlier) and is_in_the_window(earlier[-1]))
        earlier.append(sent)
        times = sum(not it.is_a_double for it in earlier)
        require(times <= allowed, title, "went once too often to", channel)
        self._cloud.done["doubles in the window"] += sent.is_a_double
        getcurrent().unrecorded += (sent,)

    def _pay(self, channel, titles, *, has_more):
        """What is counted and not listed cannot be told, and is taken to be all the rest."""
        self._cloud.done["mails" if channel == MAIL else "pushes"] += 1
        self._debts = [
            it
            for it in self._debts
            if it.channel != channel or not (has_more or it.titles.intersection(titles))
        ]

    def was_mailed(self, title):
        return bool(self._sent[MAIL, title])

    def check_none_is_overdue(self, ledger, *, by):
        now, preferences = self._cloud.now, ledger.preferences
        is_held = _is_quiet(preferences, now) or _is_quiet(preferences, now - by)
        for debt in self._debts:
            due = max(debt.arrived, self.preferences_changed_at)
            if debt.channel == MAIL and not debt.critical:
                due = _mail_due(preferences, due + 1)
            has_expired = ledger.moments[-1].notes[debt.row].expires_at <= now + by
            is_excused = has_expired or due > now - by or (is_held and not debt.critical)
            require(is_excused, sorted(debt.titles), "never went to", debt.channel)
