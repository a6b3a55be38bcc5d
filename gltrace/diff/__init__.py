"""What a change to an app did to its frames, from a trace before it and a trace after."""
