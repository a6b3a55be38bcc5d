"""Rules on contexts, sharing and errors."""
