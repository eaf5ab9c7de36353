"""Rate limits: a sliding window of a user's recent requests, which holds under concurrency."""

import os

from bellpull.model.inbox.state import Owner
from bellpull.runtime import clock
from bellpull.table import calls, keys


def admit(owner: Owner, action: str, now: int, *, most: int, window: int) -> int | None:
    """Record a request and return None. If the window is full, return when to try again."""
    key, until = keys.rate_limit(owner, action), calls.ttl(now + window)
    hit = f"{now}:{os.urandom(4).hex()}"
    # `contains` makes it harmless for the SDK to repeat a write whose response was lost.
    write = add = calls.update(
        key,
        "SET #ttl = :until ADD hits :hits",
        only_if="attribute_not_exists(hits) OR size(hits) < :most OR contains(hits, :hit)",
        until=until,
        hits={hit},
        hit=hit,
        most=most,
    )
    for _ in clock.attempts():
        try:
            calls.write(write)
            break
        except calls.Cancelled as cancelled:
            stored = set((cancelled.failed[0] or {}).get("hits", ()))
        recent = {it for it in stored if _instant(it) > now - window}
        if hit in recent:
            break
        if len(recent) >= most:
            return min(map(_instant, recent)) + window
        write = add
        if len(stored) >= most:
            values = {"hits": recent | {hit}, "ttl": until}
            write = calls.put(key, values, only_if="hits = :seen", seen=stored)
    return None


def _instant(hit: str) -> int:
    return int(hit.partition(":")[0])
