"""Push subscriptions. Each is one item that names its inbox. A head lists only candidates."""

from collections.abc import Iterable, Sequence

from bellpull.model.delivery.devices import Device
from bellpull.table import calls, keys


def assign(partition: str, device: Device) -> calls.Write:
    """Build the write that assigns a device to an inbox, for the commit that lists it there."""
    return calls.put(keys.device(device.id), device._asdict() | {"inbox": partition})


def read(partition: str, listed: Sequence[str]) -> list[Device]:
    """Read the devices listed in a head that still belong to its inbox, in the listed order."""
    found = {calls.key_of(item): item for item in calls.get_many(map(keys.device, listed))}
    own = []
    for key in map(keys.device, listed):
        item = found.get(key, {})
        if item.get("inbox") != partition:
            # The commit that listed the device may not have been applied to this item yet.
            item = calls.get_one_settled(key) or {}
        if item.get("inbox") == partition:
            own.append(Device._make(map(item.get, Device._fields)))
    return own


def delete(partition: str, device_ids: Iterable[str]) -> None:
    """Delete devices, except any that another user has registered since."""
    for it in device_ids:
        calls.try_write(calls.delete(keys.device(it), only_if="inbox = :own", own=partition))
