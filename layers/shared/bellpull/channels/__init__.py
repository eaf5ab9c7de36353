"""The ways to reach a user outside the inbox, their shared outbox, and the event bus."""
