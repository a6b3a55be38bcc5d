"""Record, lint, replay and debug OpenGL ES programs."""

__version__ = "1.0.0"
