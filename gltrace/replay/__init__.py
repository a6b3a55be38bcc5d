"""Executes a trace on a real driver, in a worker process. `client.Replayer` is the way in."""
