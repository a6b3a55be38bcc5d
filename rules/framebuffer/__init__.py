"""Rules on render passes, and what they load and store."""
