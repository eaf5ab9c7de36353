"""Every key in the table.

Ids that users choose are hashed. So no two of them collide, a key's size never depends on them,
and what has to outlive a removed user does not name them. The template's IAM policies admit a
function to a kind of record by the prefix of `pk`.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from bellpull.model.delivery.records import DeliveryQueue
from bellpull.model.ids import digest
from bellpull.model.inbox.state import Folder, Owner

VIEW_INDEX = "views"
HEAD = "head"
INBOXES = "inbox#"
EPOCHS = "epoch#"
IDEMPOTENCY_RECORDS = "receipt#"
KEY_INDEX = "pointer#"
ANSWERS = "answer#"
DELIVERIES = "dispatch#"
SOCKETS = "socket#"
TICKETS = "ticket#"


class Key(NamedTuple):
    """A primary key. A record that is alone in its partition is that partition's head."""

    pk: str
    sk: str = HEAD


def kind(key: Key) -> str:
    """Name the kind of item at a key by its prefixes, as in `inbox/pointer` or `device`."""
    prefix, _, rest = key.pk.partition("#")
    if prefix in ("inbox", "sockets", "broadcast"):
        return f"{prefix}/{key.sk.partition('#')[0]}"
    second = rest.partition("#")[0]
    return f"{prefix}/{second}" if second in ("avatars", "blocked", "second") else prefix


@lru_cache(maxsize=64)
def inbox(owner: Owner) -> str:
    """Name the partition that holds a head and all of an inbox's other records."""
    return INBOXES + digest(*owner)


def folder(which: Folder) -> str:
    """Give the start of the sort key of an entry; its id follows."""
    return f"{which}#"


def unread_view(epoch: int) -> str:
    """Give the start of the index key of an unread entry; its id follows."""
    return f"unread#{epoch}#"


def entry(partition: str, which: Folder, entry_id: str) -> Key:
    """Locate a notification."""
    return Key(partition, folder(which) + entry_id)


def entry_id(sort_key: str) -> str:
    """Read a notification's id from its sort key."""
    return sort_key.partition("#")[2]


def epoch(partition: str, number: int) -> Key:
    """Locate the end of a read epoch."""
    return Key(partition, f"{EPOCHS}{number:012}")


def idempotency_record(partition: str, key: str) -> Key:
    """Locate the use of an idempotency key."""
    return Key(partition, IDEMPOTENCY_RECORDS + digest(key))


def key_index_item(partition: str, name: str) -> Key:
    """Locate a pointer. Its name is a hash already."""
    return Key(partition, KEY_INDEX + name)


def answer(partition: str, version: int) -> Key:
    """Locate the copy of an answered notification that waits for the event bus."""
    return Key(partition, f"{ANSWERS}{version:012}")


def delivery(partition: str, channel: str, entry_id: str) -> Key:
    """Locate a notification's way out by one channel."""
    return Key(partition, f"{DELIVERIES}{entry_id}#{channel}")


def queue_view(queue: DeliveryQueue) -> str:
    """Give the start of the index key of a dispatch that waits; its id follows."""
    return f"lane#{queue}#"


def channel_lease(partition: str, channel: str) -> Key:
    """Locate the right to empty an inbox's lanes of one channel."""
    return Key(f"lease#{partition.removeprefix(INBOXES)}", channel)


def device(device_id: str) -> Key:
    """Locate a push subscription, whoever has it. Its id is a hash already."""
    return Key(f"device#{device_id}")


def blocked(address: str) -> Key:
    """Locate the sign that an address, in any letter case, is to get no mail."""
    return Key(f"directory#blocked#{digest(address.lower())}")


def rate_limit(owner: Owner, action: str) -> Key:
    """Locate a user's recent requests of one kind."""
    return Key(f"limit#{digest(*owner)}", action)


def sockets(owner: Owner) -> str:
    """Name the partition that holds a user's tickets and sockets."""
    return f"sockets#{digest(*owner)}"


def ticket_text(owner: Owner, secret: str) -> str:
    """Write a ticket so that it says in which partition it is kept."""
    return f"{digest(*owner)}.{secret}"


def ticket(text: str) -> Key:
    """Locate a ticket from any text at all."""
    owner_digest = text[:40].encode("ascii", "replace").decode()
    return Key(f"sockets#{owner_digest}", TICKETS + digest(text))


def socket(owner: Owner, connection_id: str) -> Key:
    """Locate a socket among its user's."""
    return Key(sockets(owner), SOCKETS + connection_id)


def connection(connection_id: str) -> Key:
    """Locate a socket by its connection alone."""
    return Key(f"connection#{connection_id}")


def api_key(key_id: str) -> Key:
    """Locate an API key by its id."""
    return Key(f"key#{digest(key_id)}")


def api_keys(owner: Owner) -> str:
    """Name the partition that lists a user's API keys by id."""
    return f"keys#{digest(*owner)}"


def slot(kind: str, member_id: str) -> str:
    """Place a member among evenly spread hex digits, so that a prefix names a share of them."""
    return digest(kind, member_id)


def user_slot(user_id: str) -> str:
    """Return a user's slot in the directory, and in any topic."""
    return slot("user", user_id)


def members(org_id: str, kind: str, prefix: str) -> Key:
    """Locate a member by slot, or many by a prefix. The first digit picks one of 16 partitions."""
    return _members(digest(org_id), kind, prefix)


def avatars() -> Key:
    """Locate the sign that some member, in any organisation, has been given an avatar."""
    return Key("directory#avatars")


def pseudonym(owner: Owner) -> str:
    """Write a user's place in the directory as text for a link."""
    return f"{digest(owner.org_id)}.{user_slot(owner.user_id)}"


def pseudonymous_member(text: str) -> Key:
    """Locate a user by their pseudonym."""
    org_digest, _, user_slot = text.partition(".")
    return _members(org_digest, "user", user_slot)


def _members(org_digest: str, kind: str, prefix: str) -> Key:
    return Key(f"directory#{org_digest}#{prefix[0]}", f"{kind}#{prefix}")


def topic(org_id: str, name: str, prefix: str) -> Key:
    """Locate a topic's subscriber by slot, or many by a prefix."""
    return Key(f"topic#{digest(org_id, name)}", f"user#{prefix}")


def subscription(owner: Owner, name: str) -> Key:
    """Locate the copy of a subscription among its user's. Their topics sort by how they begin."""
    return Key(subscriptions(owner), f"topic#{name.encode()[:64].hex()}#{digest(name)}")


def subscriptions(owner: Owner) -> str:
    """Name the partition that lists a user's topics."""
    return f"topics#{digest(*owner)}"


def send(send_id: str) -> Key:
    """Locate a send; its tallies share the partition. The first release had only broadcasts."""
    return Key(f"broadcast#{send_id}")


def tally(send_id: str, prefix: str) -> Key:
    """Locate the progress of the sixteenth of a send that holds this slot or prefix."""
    return Key(send(send_id).pk, f"tally#{prefix[:1]}")


def send_idempotency_record(org_id: str, key: Sequence[str]) -> Key:
    """Locate the use of a send's idempotency key."""
    return Key(f"broadcast#{digest(org_id, *key)}", "receipt")


def chunk(send_id: str, prefix: str) -> Key:
    """Locate what became of one share of a send."""
    return Key(f"chunk#{send_id}#{prefix}")


def email(send_id: str, member_slot: str) -> Key:
    """Locate what became of one member's mail."""
    return Key(f"mail#{send_id}#{member_slot}")


def email_rate(second: int) -> Key:
    """Locate the count of mails sent in one second."""
    return Key(f"mail#second#{second}")
