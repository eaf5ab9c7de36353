"""Bellpull in memory, for your own tests.

>>> bellpull = FakeBellpull()
>>> _ = bellpull.notify("usr_1", "Your export is ready")
>>> [(it["user_id"], it["title"]) for it in bellpull.sent]
[('usr_1', 'Your export is ready')]
"""

try:
    from bellpull_client.testing.fake import FakeBellpull
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        f"FakeBellpull needs {error.name}, which comes with the `testing` extra. Install Bellpull "
        'again with it: in a checkout, pip install ".[testing]"',
        name=error.name,
    ) from error

__all__ = ["FakeBellpull"]
