"""Works out which draws, clears and copies a later moment depends on. It needs no GL."""
