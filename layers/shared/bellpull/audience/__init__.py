"""Who receives a send: the directory, topics, and the fan-out to each recipient."""
