"""Reading the mail that was sent, and setting the clock."""

from typing import NamedTuple

from bellpull.model.times import DAY, from_text


class Mail(NamedTuple):
    to: str
    subject: str
    text: str
    html: str
    headers: dict

    @classmethod
    def of(cls, request):
        letter = request["Content"]["Simple"]
        return cls(
            *request["Destination"]["ToAddresses"],
            letter["Subject"]["Data"],
            letter["Body"]["Text"]["Data"],
            letter["Body"]["Html"]["Data"],
            {it["Name"]: it["Value"] for it in letter["Headers"]},
        )

    @property
    def titles(self):
        """Of a digest, in its order."""
        return [it.split("\n")[0] for it in self.text.split("\n\n")[1:] if "\n" in it]


def mails(world):
    return list(map(Mail.of, world.wire.mail))


def mailed(world):
    return [it.titles for it in mails(world)]


def instant(world, time):
    """The next at which it is this time in UTC."""
    return world.now + (int(from_text(f"2030-01-01T{time}:00Z")) - world.now) % DAY


def wait_until(world, time):
    world.wait(instant(world, time) - world.now)
