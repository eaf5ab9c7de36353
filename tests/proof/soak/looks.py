"""What a page reads: the badge, a list, one notification, and the events on its socket."""

from bellpull.model.times import HOUR
from tests.harness.world import Socket
from tests.proof.machine import PLACES, instant
from tests.proof.plain_inbox import Tab, place
from tests.proof.soak.changes import pick
from tests.proof.soak.ledger import gist
from tests.proof.soak.requests import attempt
from tests.proof.soak.tasks import require


def _shown(row):
    until = instant(row["snoozed_until"])
    where = place(row["deleted_at"], until, row["archived_at"])
    said = (row["progress"], row["answer"], row["woken_from"], (row["group"] or {}).get("count", 1))
    return (row["title"], row["is_read"], where, until, *said)


class _Look:
    def __init__(self, run, ledger, path, **query):
        began, skew = run.cloud.now, run.weather.most_skew
        run.tasks.note(ledger.user.id, "GET", path, query)
        self.reply = attempt(run.cloud, None, lambda: ledger.user.call("GET", path, **query))
        self.moments = list(ledger.since(began))
        self.earliest, self.latest = began - skew, max(run.cloud.now + skew, ledger.clock)
        # The one limit that the docs give: an item that lags behind two commits shows as it was.
        self.may_be_older = ledger.overtaken_until >= began

    def at_its_version(self):
        """Check the counts, and give the moments from the answer's own on."""
        told = self.reply.ok()
        later = [it for it in self.moments if it.version >= told["version"]]
        require(later and later[-1].version == told["version"], "It is stale:", told["version"])
        notes, unseen = later[-1].notes, later[-1].unseen
        unread = [id_ for id_, it in notes.items() if it.place == "inbox" and not it.read_at]
        for name, ids in (("unread_count", unread), ("unseen_count", unseen)):
            least, most = (
                sum(notes[it].expires_at > end for it in ids)
                for end in (self.latest, self.earliest)
            )
            require(least <= told[name] <= most, name, "is", told[name], "and not", most)
        return self.moments if self.may_be_older else later

    def check(self, id_, row, moments, *, belongs):
        """A row, or the lack of it, has to be true of one of the moments."""
        true = set()
        for note in (it.notes.get(id_) for it in moments):
            if not note or not belongs(note) or note.expires_at <= self.latest:
                true.add(None)
            if note and belongs(note) and note.expires_at > self.earliest:
                true.add(gist(note))
        if moments[0].epoch != moments[-1].epoch:
            # Whether a read-all has reached it is the head's to say, and that may be of another.
            true |= {(it[0], is_read, *it[2:]) for it in true - {None} for is_read in (True, False)}
        require((row and _shown(row)) in true, id_, "shows as", row and _shown(row), "not", true)


def count(run, ledger):
    _Look(run, ledger, "/count").at_its_version()


def page(run, ledger, view=None):
    view = view or run.chance.choice([*PLACES, "inbox", "unread"])
    look = _Look(run, ledger, "", limit=100, **PLACES.get(view, {"unread_only": True}))
    moments, rows = look.at_its_version(), look.reply.json["notifications"]
    listed = {it["id"]: it for it in rows}
    require([it["id"] for it in rows] == sorted(listed, reverse=True), "It is out of order")

    def belongs(note):
        return note.place == view or (
            view == "unread" and note.place == "inbox" and not note.read_at
        )

    last = rows[-1]["id"] if look.reply.json["pagination"]["has_next"] else ""
    for id_ in {*listed, *(it for it in moments[-1].notes if it > last)}:
        look.check(id_, listed.get(id_), moments, belongs=belongs)


def get(run, ledger):
    id_ = pick(run, ledger)
    look = _Look(run, ledger, f"/{id_}", include_deleted=True)
    row = None if look.reply.status == 404 else look.reply.ok()
    look.check(id_, row, look.moments, belongs=bool)


class OpenTab:
    """It starts from the inbox at the version that it subscribed at, and then has only events."""

    def __init__(self, run, ledger):
        self._ledger, cloud = ledger, run.cloud
        socket = Socket(cloud, run.chance.randbytes(8).hex())
        url = attempt(cloud, None, lambda: ledger.user.call("POST", "/socket-ticket")).ok()["url"]
        self.socket, self.tab = socket, None
        self._frames = cloud.wire.gateway.frames[socket.id]
        if attempt(cloud, None, lambda: socket.connect(url)) == 200:
            run.tasks.later(2 * HOUR, cloud.wire.gateway.open.discard, socket.id)
            event = socket.event(body='{"type": "subscribe"}')
            attempt(cloud, None, lambda: cloud.invoke("subscribe_socket", event))
        for frame in self._frames:
            if frame["type"] == "subscribed":
                moment = next(it for it in ledger.moments if it.version == frame["version"])
                self.tab = Tab(moment.version, moment.notes)

    def listen(self):
        counts = {it.version: it for it in reversed(self._ledger.moments)}
        for event in (it for it in self._frames if "payload" in it):
            version = event["version"]
            require(version <= self.tab.version + 1, "A tab at", self.tab.version, "heard", version)
            if moment := counts.get(version):
                unread = sum(it.place == "inbox" and not it.read_at for it in moment.notes.values())
                require(event["unread_count"] == unread, "Event", version, "miscounts")
            self.tab.hear(event)
        self._frames.clear()

    def check_is_current(self, now):
        latest = self._ledger.moments[-1]
        require(self.tab.version == latest.version, "An open tab stayed at", self.tab.version)
        for id_, note in latest.notes.items():
            shown = self.tab.notes.get(id_)
            is_right = note.expires_at <= now or shown == Tab.row(note)
            require(is_right, "A tab shows", id_, "as", shown, "and not", Tab.row(note))
        expiries = {id_: it.expires_at for m in self._ledger.moments for id_, it in m.notes.items()}
        for id_ in self.tab.notes.keys() - latest.notes.keys():
            require(expiries.get(id_, now + 1) <= now, "A tab still shows", id_)


def open_a_tab(run, ledger):
    if (opened := OpenTab(run, ledger)).tab:
        run.tabs.append(opened)
