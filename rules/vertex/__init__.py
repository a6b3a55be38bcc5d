"""Rules on vertex and index data."""
