"""What the worker can be asked: one file a kind, each with a subclass of `protocol.Request`."""
