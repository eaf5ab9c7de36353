"""Running the code of a release on today's layer."""

import sys
from importlib.util import module_from_spec, spec_from_file_location


def load_handler(path):
    """Import a copy of a handler. Pydantic looks its models up in `sys.modules`."""
    spec = spec_from_file_location(f"copied_{path.parent.name}", path)
    module = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
