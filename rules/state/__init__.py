"""Rules on setting and binding state."""
