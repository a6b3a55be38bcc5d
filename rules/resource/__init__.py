"""Rules on making, filling and keeping objects."""
