"""The code that Bellpull's functions share, in rooms. A room imports only from lower lines:

    http
    access, audience
    sockets, channels
    inbox
    table
    runtime
    model

No `__init__` imports a room's modules, so that a function loads only those that it names.
"""

import sys

from bellpull import _moved

sys.meta_path.append(_moved.Importer())
