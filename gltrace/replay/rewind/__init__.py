"""Goes back without replaying from the start.

While the player runs forward, `saver` saves each thing just before a call first changes it. `watchers`
lists the calls whose changes are known, and the other modules ask the driver for the values.
"""
