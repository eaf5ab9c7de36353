"""A package, so that these tests can share a browser: see `browser` in conftest.py."""
