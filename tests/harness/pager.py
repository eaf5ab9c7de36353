"""A third channel. This module and one entry in `POLICIES` are all that it needs."""

from bellpull.channels.senders import Sender, same_status
from bellpull.model.content import contents
from bellpull.model.delivery.records import DeliveryStatus


def page(user_id, titles):
    """The call to a paging service, which each test replaces."""
    raise NotImplementedError


class PagerSender(Sender):
    def send(self, owner, head, due):
        page(owner.user_id, [contents.read(it.entry.content)["title"] for it in due])
        return same_status(due, DeliveryStatus("sent"))
