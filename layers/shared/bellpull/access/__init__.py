"""Authentication: tokens, the session cookie and API keys."""
