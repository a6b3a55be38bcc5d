"""Converts recordings made by apitrace. Start at convert.py."""
