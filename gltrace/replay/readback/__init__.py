"""Reads images out of the driver without the app's context noticing.

That context is only asked what is attached, by queries that cannot fail. Everything else happens in a context
of our own that shares its objects, so there is no state to restore, and the app's pending error, active
queries and transform feedback are out of reach.
"""
