"""Applies the mechanical fixes to a trace, and proves by replay that its pictures are the same."""
