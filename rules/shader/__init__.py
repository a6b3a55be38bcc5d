"""What shaders do, and whether they build."""
