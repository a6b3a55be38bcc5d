"""The OpenGL ES API as data, and the generator that turns it into C."""
