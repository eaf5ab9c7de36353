"""Who is calling: tokens, the cookie and API keys."""
