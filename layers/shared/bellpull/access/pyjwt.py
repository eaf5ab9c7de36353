"""Imports PyJWT with only as much of `cryptography` as the stack's tokens need.

Importing all of `cryptography` takes about a tenth of a cold start, and its X.509 module accounts
for half of that.
"""

import sys
from importlib import import_module, util

from bellpull.runtime import settings

__all__ = ["jwt"]


def _import_lazily(name: str) -> None:
    """Register a submodule so that it is executed only when one of its attributes is first used."""
    package, _, attribute = name.rpartition(".")
    if (spec := util.find_spec(name)) and spec.loader:
        spec.loader = util.LazyLoader(spec.loader)
        sys.modules[name] = module = util.module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(sys.modules[package], attribute, module)


if "cryptography" not in sys.modules:
    if settings.text("OIDC_ISSUER"):
        _import_lazily("cryptography.x509")
    else:
        # Only OIDC keys need `cryptography`, and PyJWT works without it if the import fails.
        sys.modules["cryptography"] = None  # type: ignore[assignment]
        import_module("jwt")
        del sys.modules["cryptography"]

import jwt  # noqa: E402
from jwt.algorithms import HMACAlgorithm  # noqa: E402


class _TextSecret(HMACAlgorithm):
    @staticmethod
    def _is_der_key(key_bytes: bytes) -> bool:
        """Skip the DER check, since a secret is text. PyJWT's checks of text keys still apply."""
        return False


jwt.unregister_algorithm("HS256")
jwt.register_algorithm("HS256", _TextSecret(HMACAlgorithm.SHA256))
