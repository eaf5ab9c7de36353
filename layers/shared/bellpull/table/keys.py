"""Every key in the table.

Ids that users choose are hashed. So no two of them collide, a key's size never depends on them, and
an item that must outlive a removed user does not name them. The template's IAM policies grant a
function access to a kind of record by the prefix of `pk`.

Some stored prefixes differ from the names in the code: `receipt` is an idempotency record,
`pointer` a key index item, `dispatch` a delivery, `lane` a delivery queue, `broadcast` any send,
and `mail` an email.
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
    """A primary key. An item that is alone in its partition has the sort key `head`."""

    pk: str
    sk: str = HEAD


def kind(key: Key) -> str:
    """Return the kind of item at a key, from its prefixes: `inbox/head` or `device`, say."""
    prefix, _, rest = key.pk.partition("#")
    if prefix in ("inbox", "sockets", "broadcast"):
        return f"{prefix}/{key.sk.partition('#')[0]}"
    second = rest.partition("#")[0]
    return f"{prefix}/{second}" if second in ("avatars", "blocked", "second") else prefix


@lru_cache(maxsize=64)
def inbox(owner: Owner) -> str:
    """Return the partition that holds an inbox's head and all of its other items."""
    return INBOXES + digest(*owner)


def folder(which: Folder) -> str:
    """Return the sort key prefix of a folder's entries. The entry's id follows it."""
    return f"{which}#"


def unread_view(epoch: int) -> str:
    """Return the index key prefix of an epoch's unread entries. The entry's id follows it."""
    return f"unread#{epoch}#"


def entry(partition: str, which: Folder, entry_id: str) -> Key:
    return Key(partition, folder(which) + entry_id)


def entry_id(sort_key: str) -> str:
    return sort_key.partition("#")[2]


def epoch(partition: str, number: int) -> Key:
    """Return the key of the item that records the end of a read epoch."""
    return Key(partition, f"{EPOCHS}{number:012}")


def idempotency_record(partition: str, key: str) -> Key:
    return Key(partition, IDEMPOTENCY_RECORDS + digest(key))


def key_index_item(partition: str, name: str) -> Key:
    """Return the key of a key index item. `name` is already a hash."""
    return Key(partition, KEY_INDEX + name)


def answer(partition: str, version: int) -> Key:
    """Return the key of the copy of an answered notification that waits for the event bus."""
    return Key(partition, f"{ANSWERS}{version:012}")


def delivery(partition: str, channel: str, entry_id: str) -> Key:
    return Key(partition, f"{DELIVERIES}{entry_id}#{channel}")


def queue_view(queue: DeliveryQueue) -> str:
    """Return the index key prefix of a queue's pending deliveries. The delivery's id follows."""
    return f"lane#{queue}#"


def channel_lease(partition: str, channel: str) -> Key:
    """Return the key of the lease on an inbox's delivery queues for one channel."""
    return Key(f"lease#{partition.removeprefix(INBOXES)}", channel)


def device(device_id: str) -> Key:
    """Return the key of a push subscription, whoever owns it. `device_id` is already a hash."""
    return Key(f"device#{device_id}")


def blocked(address: str) -> Key:
    """Return the key of the marker that blocks email to an address, in any letter case."""
    return Key(f"directory#blocked#{digest(address.lower())}")


def rate_limit(owner: Owner, action: str) -> Key:
    """Return the key of a user's recent requests of one kind."""
    return Key(f"limit#{digest(*owner)}", action)


def sockets(owner: Owner) -> str:
    """Return the partition that holds a user's tickets and sockets."""
    return f"sockets#{digest(*owner)}"


def ticket_text(owner: Owner, secret: str) -> str:
    """Return a ticket's text, which identifies the partition that stores the ticket."""
    return f"{digest(*owner)}.{secret}"


def ticket(text: str) -> Key:
    """Return a ticket's key. Any text is accepted, including a malformed ticket."""
    owner_digest = text[:40].encode("ascii", "replace").decode()
    return Key(f"sockets#{owner_digest}", TICKETS + digest(text))


def socket(owner: Owner, connection_id: str) -> Key:
    """Return the key of a socket in its user's partition."""
    return Key(sockets(owner), SOCKETS + connection_id)


def connection(connection_id: str) -> Key:
    """Return the key of a socket, given only its connection id."""
    return Key(f"connection#{connection_id}")


def api_key(key_id: str) -> Key:
    return Key(f"key#{digest(key_id)}")


def api_keys(owner: Owner) -> str:
    """Return the partition that lists a user's API keys by id."""
    return f"keys#{digest(*owner)}"


def slot(kind: str, member_id: str) -> str:
    """Return a member's slot: evenly distributed hex digits, so a prefix selects a share."""
    return digest(kind, member_id)


def user_slot(user_id: str) -> str:
    """Return a user's slot in the directory, and in any topic."""
    return slot("user", user_id)


def members(org_id: str, kind: str, prefix: str) -> Key:
    """Return the key of one member by slot, or the key prefix of many.

    The slot's first digit selects one of the organisation's 16 partitions.
    """
    return _members(digest(org_id), kind, prefix)


def avatars() -> Key:
    """Return the key of the marker that some member, in any organisation, has had an avatar."""
    return Key("directory#avatars")


def pseudonym(owner: Owner) -> str:
    """Return a user's position in the directory, as text for a link."""
    return f"{digest(owner.org_id)}.{user_slot(owner.user_id)}"


def pseudonymous_member(text: str) -> Key:
    """Return the key of the user that a pseudonym identifies."""
    org_digest, _, user_slot = text.partition(".")
    return _members(org_digest, "user", user_slot)


def _members(org_digest: str, kind: str, prefix: str) -> Key:
    return Key(f"directory#{org_digest}#{prefix[0]}", f"{kind}#{prefix}")


def topic(org_id: str, name: str, prefix: str) -> Key:
    """Return the key of a topic's subscriber by slot, or the key prefix of many."""
    return Key(f"topic#{digest(org_id, name)}", f"user#{prefix}")


def subscription(owner: Owner, name: str) -> Key:
    """Return the key of the user's copy of a subscription. Topics sort by their first 64 bytes."""
    return Key(subscriptions(owner), f"topic#{name.encode()[:64].hex()}#{digest(name)}")


def subscriptions(owner: Owner) -> str:
    """Return the partition that lists a user's topics."""
    return f"topics#{digest(*owner)}"


def send(send_id: str) -> Key:
    """Return the key of a send. Its tallies share the partition.

    The prefix is `broadcast` for every send, because 0.1.0 had only broadcasts.
    """
    return Key(f"broadcast#{send_id}")


def tally(send_id: str, prefix: str) -> Key:
    """Return the key of the tally for the sixteenth of a send that holds this slot or prefix."""
    return Key(send(send_id).pk, f"tally#{prefix[:1]}")


def send_idempotency_record(org_id: str, key: Sequence[str]) -> Key:
    return Key(f"broadcast#{digest(org_id, *key)}", "receipt")


def chunk(send_id: str, prefix: str) -> Key:
    return Key(f"chunk#{send_id}#{prefix}")


def email(send_id: str, member_slot: str) -> Key:
    """Return the key of the lease and status of a broadcast's email to one member."""
    return Key(f"mail#{send_id}#{member_slot}")


def email_rate(second: int) -> Key:
    """Return the key of the count of emails sent in one second."""
    return Key(f"mail#second#{second}")
