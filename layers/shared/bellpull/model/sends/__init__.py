"""A send to many inboxes: its lifecycle, its progress, and topic subscriptions."""
