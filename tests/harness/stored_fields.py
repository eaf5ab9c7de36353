"""Checks every write that a function makes against the formats that the layer declares."""

import json
import re
from math import inf

from bellpull.model.delivery.policies import POLICIES
from bellpull.table import calls, formats, keys

# The attributes that hold a JSON object, and the declaration of its fields.
JSON_ATTRIBUTES = {
    "content": "content",
    "message": "content",
    "preferences": "preferences",
    "change": "change",
    "entry": "entry",
}


def fields_of(key, values):
    """Each field that an item holds, as a kind and a name."""
    names = {name for name, it in values.items() if it is not None} - formats.ON_ANY_ITEM
    nested = names & JSON_ATTRIBUTES.keys()
    return {(keys.kind(key), name) for name in names} | {
        (JSON_ATTRIBUTES[name], it) for name in nested for it in json.loads(values[name])
    }


def not_covered(fields, number):
    """Those of the fields that are not declared in this format or an earlier one."""
    declared = {kind: formats.names(kind) for kind in formats.DECLARED}
    # A test may register a channel. test_formats.py checks that the layer's own are declared.
    opt_outs = {f"no_{it}_categories": formats.LATEST for it in POLICIES}
    declared["preferences"] = opt_outs | declared["preferences"]
    return {(kind, it) for kind, it in fields if declared.get(kind, {}).get(it, inf) > number}


def watch(world, patch):
    """Returns a set that collects the fields which are written in a format that lacks them."""
    found, put, update = set(), calls.put, calls.update

    def checked_put(key, values, **rest):
        write = put(key, values, **rest)
        if world.running:
            number = int(write.request["Item"]["format"]["N"])
            found.update(not_covered(fields_of(key, values), number))
        return write

    def checked_update(key, expression, **rest):
        write = update(key, expression, **rest)
        if world.running:
            written = re.sub(r"REMOVE [#\w, ]*?(?= ADD|$)|:\w+|\w+\(|SET|ADD", "", expression)
            names = set(re.findall(r"\w+", written)) - formats.ON_ANY_ITEM
            number = int(write.request["ExpressionAttributeValues"][":format"]["N"])
            found.update(not_covered({(keys.kind(key), it) for it in names}, number))
        return write

    patch.setattr(calls, "put", checked_put)
    patch.setattr(calls, "update", checked_update)
    return found
