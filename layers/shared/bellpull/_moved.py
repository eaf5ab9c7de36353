"""Keeps released import paths working, because users copy the handlers that import them.

An old path returns the same module object as the new one, and costs nothing until it is imported.
Type checkers see only the new paths, and Bellpull's own code uses no others.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Modules that kept their name: (old package, new package) and the modules.
_RELOCATED = {
    ("", "access."): "credentials key_management oidc tokens",
    ("", "audience."): "broadcasts directory fan_out",
    ("", "channels.email."): "unsubscribing",
    ("", "inbox."): "audit counting creation erasure listing rendering snapshot",
    (
        "",
        "runtime.",
    ): "aws clock invocations parallel queues secret_keys settings telemetry workers",
    ("", "sockets."): "tickets",
    ("channels.", "channels.email."): "bounces digests ses unsubscribing",
    ("channels.", "channels.push."): "devices vapid web_push",
    ("model.", "model.api."): "callers drafts events fields filters inputs lifetimes "
    "notifications ordering queries requests updates",
    ("model.", "model.content."): "addresses contents links markup texts titles",
    ("model.", "model.delivery."): "devices schedules",
    ("model.", "model.inbox."): "batches commits counters groups lag rules state",
    ("model.", "model.sends."): "progress subscriptions",
}
# Every path is under `bellpull.`. A colon separates a module from a name in it.
_MOVED = {
    **{old + it: new + it for (old, new), names in _RELOCATED.items() for it in names.split()},
    "channels.digests:request": "channels.outbox:on_timer",
    "channels.digests:send": "channels.outbox:check",
    "channels.lanes": "channels.outbox",
    "channels.mail": "channels.email.broadcasts",
    "channels.push_planning": "channels.push.planning",
    "channels.push_planning:plan": "channels.outbox:on_timer",
    "channels.push_service": "channels.push.protocol",
    "connections": "sockets.gateway",
    "conversation": "sockets.replies",
    "inbox.delivery": "inbox.receiving",
    "inbox.successors": "inbox.eligibility",
    "inbox:Inbox": "inbox.changing:Inbox",
    "mail": "channels.email.broadcasts",
    "model.answers": "model.api.responses",
    "model.dispatches": "model.inbox.delivery_rules",
    "model.letters": "channels.email.messages",
    "model.notifications:to_content": "model.content.contents:to_content",
    "model.notifications:to_json": "model.content.contents:to_json",
    "model.outgoing": "model.delivery.records",
    "model.outgoing:Lane": "model.delivery.records:DeliveryQueue",
    "model.pushes": "channels.push.payloads",
    "model.requests:PreferenceChanges": "model.api.preferences:PreferenceChanges",
    "model.updates:Sent": "model.api.updates:Target",
    "push": "sockets.relay",
    "push:push": "sockets.relay:send_events",
    "table.broadcasts": "table.sends",
    "table.dispatches": "table.deliveries",
    "table.mails": "table.emails",
    "table.outbox": "table.answers",
}
_PREFIX = "bellpull."


def attribute(module: str, name: str) -> Any:
    """Return the object that a module used to have under this name."""
    old = f"{module.removeprefix(_PREFIX)}:{name}"
    if old not in _MOVED:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    home, _, new_name = _MOVED[old].partition(":")
    return getattr(import_module(_PREFIX + home), new_name)


class Importer:
    """The last finder that Python asks, after it has found no file for a module."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        """Handle the import if the path is an old one."""
        moved = name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in _MOVED
        return ModuleSpec(name, self) if moved else None  # type: ignore[arg-type]

    def create_module(self, _spec: ModuleSpec) -> None:
        """Let Python create a blank module, which is discarded."""

    def exec_module(self, blank: ModuleType) -> None:
        """Replace the blank module with the moved one: an import returns what is in sys.modules."""
        old = blank.__name__.removeprefix(_PREFIX)
        module = sys.modules[blank.__name__] = import_module(_PREFIX + _MOVED[old])
        for name in (it.partition(":")[2] for it in _MOVED if it.startswith(f"{old}:")):
            setattr(module, name, attribute(blank.__name__, name))
