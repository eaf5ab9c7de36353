"""The shapes of requests, responses and events."""
