"""Who gets a send: the directory, and bringing a broadcast to all of it."""
