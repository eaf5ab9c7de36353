"""Open tabs: letting a WebSocket in, replying on it, and relaying events to it."""
