"""Cuts a trace down to some frames and what they need."""
