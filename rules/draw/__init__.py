"""Rules on what is drawn, in what order and how often."""
