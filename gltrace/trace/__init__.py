"""The trace file: reading, writing and importing."""
