"""WebSockets: authorising a connection, replying to its messages and relaying events to it."""
