"""What the debugger knows and does, with no screen. `Session` is the way in."""
