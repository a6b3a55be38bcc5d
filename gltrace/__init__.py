"""Record, lint, replay and debug OpenGL ES programs."""
