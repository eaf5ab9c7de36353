"""The code that Bellpull's functions share. A package imports only from the rows below its own:

    http
    access, audience
    sockets, channels
    inbox
    table
    runtime
    model

No `__init__` imports its package's modules, so a function loads only the modules that it uses.
"""

import sys

from bellpull import _moved

sys.meta_path.append(_moved.Importer())
