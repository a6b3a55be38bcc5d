"""What wasteful.py and mended.py share: the window, the meshes, the textures, the shaders and the motion.

PyOpenGL reads its settings once, when a GL module is first imported, so they are chosen here, and the
other modules take `gl` from this one.
"""

import os

import glfw
import OpenGL

# Left on, PyOpenGL follows every call with glGetError, which `gltrace lint` reports as query-in-loop.
OpenGL.ERROR_CHECKING = False

glfw.ERROR_REPORTING = "ignore"
HAS_DISPLAY = bool(glfw.init())
glfw.ERROR_REPORTING = "warn"
if not HAS_DISPLAY:
    # PyOpenGL 3 would look for the current context in GLX alone.
    os.environ.setdefault("PYOPENGL_PLATFORM", "egl")

import OpenGL.error  # noqa: E402

if OpenGL.__version__.startswith("3.") and OpenGL.error._ErrorChecker is None:
    # With checking off, the ES modules of PyOpenGL 3 still call this as they are imported.
    OpenGL.error._ErrorChecker = lambda *_, **__: None

from OpenGL import GLES3 as gl  # noqa: E402
from OpenGL.raw.GLES2.VERSION import GLES2_2_0 as raw_gl  # noqa: E402

__all__ = ["HAS_DISPLAY", "gl", "raw_gl"]
