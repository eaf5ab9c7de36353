"""The email channel: digests, broadcast emails, bounces and unsubscribing."""
