"""What GL would hold at each call of a trace. Needs no GL; start at `gltrace.state.model.Model`."""
