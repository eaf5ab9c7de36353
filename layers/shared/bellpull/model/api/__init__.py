"""The schemas of requests, responses and events."""
