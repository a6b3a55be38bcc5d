"""Goes back without replaying from the start.

While the player runs forward, `journal` saves each thing just before a call first changes it. `watcher`
lists the calls whose changes are known, and the other modules ask the driver for the values.
"""
