"""Rules on making the CPU and the GPU wait for each other."""
