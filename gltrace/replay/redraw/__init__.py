"""Executes a draw again, just before its real execution, into a scratch target.

    for draw in pending_draws(player, Model(player.trace), start, stop):
        counts = draw.fragments()

The draw keeps the app's own program, and only fixed-function state is replaced. So program binaries,
pipelines, `discard` and ES 1.1 all work, and no uniform has to be copied. The executor makes the call, so
every kind of draw and client arrays work too. Importing the modules of this package loads GL.
"""
