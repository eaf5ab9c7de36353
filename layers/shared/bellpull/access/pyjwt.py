"""PyJWT, loaded with no more of `cryptography` than the stack's tokens need.

All of that is about a tenth of a cold start, and its certificates are half of it.
"""

import sys
from importlib import import_module, util

from bellpull.runtime import settings

__all__ = ["jwt"]


def _put_off(name: str) -> None:
    """Have a module of a package run only when something is first taken from it."""
    package, _, own = name.rpartition(".")
    if (spec := util.find_spec(name)) and spec.loader:
        spec.loader = util.LazyLoader(spec.loader)
        sys.modules[name] = module = util.module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(sys.modules[package], own, module)


if "cryptography" not in sys.modules:
    if settings.text("OIDC_ISSUER"):
        _put_off("cryptography.x509")
    else:
        # Only an issuer's keys need it. PyJWT does without it where it cannot import it.
        sys.modules["cryptography"] = None  # type: ignore[assignment]
        import_module("jwt")
        del sys.modules["cryptography"]

import jwt  # noqa: E402
from jwt.algorithms import HMACAlgorithm  # noqa: E402


class _TextSecret(HMACAlgorithm):
    @staticmethod
    def _is_der_key(key_bytes: bytes) -> bool:
        """A secret is text, and so no binary certificate. PyJWT's checks of text still hold."""
        return False


jwt.unregister_algorithm("HS256")
jwt.register_algorithm("HS256", _TextSecret(HMACAlgorithm.SHA256))
